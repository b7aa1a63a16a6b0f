// Guards for the GIL that are safe in daemon threads. While the interpreter shuts down, a thread that asks
// for the GIL is ended by unwinding, which would abort the process here; these park the thread instead.
#pragma once

#include <Python.h>
#include <unistd.h>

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
      PyEval_RestoreThread(saved);
    } catch (...) {
      while (true) pause();
    }
  }

  static inline thread_local PyThreadState* saved = nullptr;
};

// For the thread that holds a WithoutGil.
class WithGilAgain {
 public:
  WithGilAgain() { WithoutGil::acquire(); }
  ~WithGilAgain() { WithoutGil::release(); }
  WithGilAgain(const WithGilAgain&) = delete;
  WithGilAgain& operator=(const WithGilAgain&) = delete;
};

}  // namespace cnlm
