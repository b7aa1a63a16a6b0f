// Guards for the GIL that are safe in daemon threads. While the interpreter shuts down, a thread that asks
// for the GIL is ended by unwinding, which would abort the process here; these park the thread instead.
#pragma once

#include <Python.h>
#include <unistd.h>

#include <utility>

namespace cnlm {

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
      while (true) pause();
    }
  }

  static inline thread_local PyThreadState* saved = nullptr;
};

// For a thread that Python started, whether or not it holds a WithoutGil.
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
