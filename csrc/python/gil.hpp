// Guards for the GIL that are safe in daemon threads. While the interpreter shuts down, a thread that asks
// for the GIL is ended by unwinding, which would abort the process here; these park the thread instead.
#pragma once

#include <Python.h>

#include <utility>

#include "util/system.hpp"

namespace cnlm {

// Releases the GIL for as long as it lives.
class WithoutGil {
 public:
  WithoutGil() { release(); }
  ~WithoutGil() { acquire(); }
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;

 private:
  friend class WithGilAgain;

  static void release() { saved = PyEval_SaveThread(); }
  static void acquire() {
    try {
      PyEval_RestoreThread(std::exchange(saved, nullptr));
    } catch (...) {
      os::sleep_forever();
    }
  }

  static inline thread_local PyThreadState* saved = nullptr;
};

// Holds the GIL for as long as it lives, taking it back if a WithoutGil on this thread has released it. The thread must
// be one that Python started.
class WithGilAgain {
 public:
  WithGilAgain() {
    if (was_released_) WithoutGil::acquire();
  }
  ~WithGilAgain() {
    if (was_released_) WithoutGil::release();
  }
  WithGilAgain(const WithGilAgain&) = delete;
  WithGilAgain& operator=(const WithGilAgain&) = delete;

 private:
  bool was_released_ = WithoutGil::saved != nullptr;
};

}  // namespace cnlm
