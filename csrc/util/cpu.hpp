// Chooses among compilations of the hot loops at run time. All of them give the same bits.
#pragma once

#include <cstdlib>
#include <string_view>

#include "util/types.hpp"

#if defined(__x86_64__)
#define CNLM_AVX2 "avx2,fma,bmi,bmi2,lzcnt,popcnt,sse4.2"
#define CNLM_AVX512 "avx512f,avx512bw,avx512cd,avx512dq,avx512vl,avx2,fma,bmi,bmi2,lzcnt,popcnt,sse4.2"
#endif

namespace cnlm {

enum class Cpu : u8 { kPortable, kAvx2, kAvx512 };

// The environment variable CNLM_CPU, set to "portable" or "avx2", lowers the choice.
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

// Under AddressSanitizer so much inlining takes minutes to compile, and checks nothing more.
#if defined(CNLM_AVX2) && !defined(__SANITIZE_ADDRESS__)
#define CNLM_INLINES_FOR_AVX2
template <class Body>
[[gnu::target(CNLM_AVX2), gnu::flatten]] auto run_with_avx2(const Body& body) {
  return body();
}
#endif

// Calls `body`, which is plain C++. Where there is AVX2, it and all that it calls are compiled for that.
template <class Body>
auto on_best_cpu(const Body& body) {
#ifdef CNLM_INLINES_FOR_AVX2
  if (best_cpu() != Cpu::kPortable) return run_with_avx2(body);
#endif
  return body();
}

}  // namespace cnlm
