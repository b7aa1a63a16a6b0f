#include "util/runner.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <thread>
#include <vector>

namespace cnlm {

void Runner::for_each(size_t count, const Task& task, std::string_view stage) const {
  std::atomic<size_t> next = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  const auto work = [&](unsigned worker) {
    try {
      for (size_t i = next++; i < count && !failed; i = next++) {
        if (worker == 0 && !stage.empty()) report(stage, i, count);
        task(i, worker);
      }
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };

  std::vector<std::thread> helpers;
  for (unsigned worker = 1; worker < std::min<size_t>(threads, count); ++worker) {
    try {
      helpers.emplace_back(work, worker);
    } catch (const std::exception&) {
      break;  // The threads that did start share the work.
    }
  }
  work(0);
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

void Runner::for_slices(size_t size, size_t slice, const std::function<void(size_t, size_t)>& body,
                        std::string_view stage) const {
  for_each(ceil_div(size, slice), [&](size_t i, unsigned) { body(i * slice, std::min(size, (i + 1) * slice)); }, stage);
}

}  // namespace cnlm
