// Chooses at run time among the versions of the hot loops that are compiled for different processors. All the versions
// give the same results, bit for bit.
#pragma once

#include <cstdlib>
#include <string_view>

#include "util/types.hpp"

// These name the instruction sets that each x86-64 version may use. They are undefined on other architectures.
#if defined(__x86_64__)
#define CNLM_AVX2 "avx2,fma,bmi,bmi2,lzcnt,popcnt,sse4.2"
#define CNLM_AVX512 "avx512f,avx512bw,avx512cd,avx512dq,avx512vl,avx2,fma,bmi,bmi2,lzcnt,popcnt,sse4.2"
#endif

namespace cnlm {

// The processors that kernels are compiled for. kPortable is plain C++, which runs anywhere.
enum class Cpu : u8 { kPortable, kAvx2, kAvx512 };

// Returns the most capable kind of kernel that this processor can run. The environment variable CNLM_CPU, set to
// "portable" or "avx2" before the first call, lowers the choice.
inline Cpu best_cpu() {
  static const Cpu best = [] {
#ifdef CNLM_AVX2
    const char* setting = std::getenv("CNLM_CPU");  // NOLINT(concurrency-mt-unsafe)
    const std::string_view limit = setting == nullptr ? "" : setting;
    // Every processor with AVX2, BMI2 and FMA has the older extensions too.
    if (limit == "portable" || !__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2") ||
        !__builtin_cpu_supports("fma"))
      return Cpu::kPortable;
    const bool has_avx512 = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512cd") &&
                            __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
    return limit != "avx2" && has_avx512 ? Cpu::kAvx512 : Cpu::kAvx2;
#else
    return Cpu::kPortable;
#endif
  }();
  return best;
}

// The AVX2 version is left out under AddressSanitizer, where so much inlining takes minutes to compile and checks
// nothing more.
#if defined(CNLM_AVX2) && !defined(__SANITIZE_ADDRESS__)
#define CNLM_INLINES_FOR_AVX2
// Returns `body()`, with `body` and all that it calls inlined and compiled for AVX2.
template <class Body>
[[gnu::target(CNLM_AVX2), gnu::flatten]] auto run_with_avx2(const Body& body) {
  return body();
}
#endif

// Returns `body()`, where `body` is plain C++. If the processor has AVX2, runs a copy of `body`, and of all that it
// calls, that is compiled for AVX2.
template <class Body>
auto on_best_cpu(const Body& body) {
#ifdef CNLM_INLINES_FOR_AVX2
  if (best_cpu() != Cpu::kPortable) return run_with_avx2(body);
#endif
  return body();
}

}  // namespace cnlm
