// Compiles a kernel once for each processor, in the namespaces cnlm::portable, cnlm::avx2 and cnlm::avx512. Only the
// first exists outside x86-64. CNLM_BEST, of simd/wide.hpp, chooses among them at run time.
//
// Any file that has a kernel includes this one, outside every namespace. Before that it must:
// - define CNLM_KERNEL as the quoted path of the kernel's .inl file (the macro is undefined again here);
// - include simd/wide.hpp, directly or not;
// - include every header that the kernel needs, so that no shared code is compiled for one processor alone.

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
