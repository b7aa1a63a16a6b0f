// Compiles the file that CNLM_KERNEL names once for each processor, in that processor's namespace.
// Include everything that the kernel needs first, so that none of it is compiled for one processor alone.
// A kernel that gains nothing from AVX-512, which can lower the clock, defines CNLM_KERNEL_STOPS_AT_AVX2 too.

namespace cnlm::portable {
#include CNLM_KERNEL
}  // namespace cnlm::portable

#ifdef CNLM_AVX2
CNLM_BEGIN_TARGET(CNLM_AVX2)
namespace cnlm::avx2 {
#include CNLM_KERNEL
}  // namespace cnlm::avx2
CNLM_END_TARGET

#ifndef CNLM_KERNEL_STOPS_AT_AVX2
CNLM_BEGIN_TARGET(CNLM_AVX512)
namespace cnlm::avx512 {
#include CNLM_KERNEL
}  // namespace cnlm::avx512
CNLM_END_TARGET
#endif
#endif

#undef CNLM_KERNEL
#undef CNLM_KERNEL_STOPS_AT_AVX2
