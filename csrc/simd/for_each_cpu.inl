// Compiles the file that CNLM_KERNEL names once for each processor, in that processor's namespace.
// Include everything that the kernel needs first, so that none of it is compiled for one processor alone.

namespace cnlm::portable {
#include CNLM_KERNEL
}  // namespace cnlm::portable

#ifdef CNLM_AVX2
CNLM_BEGIN_TARGET(CNLM_AVX2)
namespace cnlm::avx2 {
#include CNLM_KERNEL
}  // namespace cnlm::avx2
CNLM_END_TARGET

CNLM_BEGIN_TARGET(CNLM_AVX512)
namespace cnlm::avx512 {
#include CNLM_KERNEL
}  // namespace cnlm::avx512
CNLM_END_TARGET
#endif

#undef CNLM_KERNEL
