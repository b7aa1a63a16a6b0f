// Chooses between two compilations of the hot loops at run time. Both give the same bits.
#pragma once

#include <cstdlib>

#if defined(__x86_64__)
#define CNLM_AVX2 gnu::target("avx2,bmi,bmi2,lzcnt,popcnt,sse4.2")
#endif

namespace cnlm {

struct Portable {};
struct Avx2 {};

inline bool use_avx2() {
#ifdef CNLM_AVX2
  // Every processor with AVX2 and BMI2 has the older extensions too.
  static const bool usable = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
                             std::getenv("CNLM_PORTABLE") == nullptr;  // NOLINT(concurrency-mt-unsafe)
  return usable;
#else
  return false;
#endif
}

template <class Body>
[[gnu::flatten, gnu::noinline]] auto run_portable(const Body& body) {
  return body(Portable{});
}

#ifdef CNLM_AVX2
template <class Body>
[[CNLM_AVX2, gnu::flatten]] auto run_avx2(const Body& body) {
  return body(Avx2{});
}
#endif

// Calls `body(cpu)`, with everything it calls inlined and compiled for that processor.
template <class Body>
auto on_best_cpu(const Body& body) {
#ifdef CNLM_AVX2
  if (use_avx2()) return run_avx2(body);
#endif
  return run_portable(body);
}

}  // namespace cnlm
