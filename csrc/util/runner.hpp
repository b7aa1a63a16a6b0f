// Runs long work on several threads, and tells the caller how far it has come.
#pragma once

#include <functional>
#include <string_view>

#include "util/types.hpp"

namespace cnlm {

struct Runner {
  using Task = std::function<void(size_t task, unsigned worker)>;

  unsigned threads = 1;
  // Called on the calling thread alone. It cancels the work by throwing.
  std::function<void(std::string_view stage, u64 done, u64 total)> progress;

  void report(std::string_view stage, u64 done, u64 total) const {
    if (progress) progress(stage, done, total);
  }

  // Runs tasks 0 to count - 1; each worker, numbered below `threads`, takes its own in rising order.
  // The first exception stops the rest and is rethrown. No thread outlives the call, so fork is safe.
  void for_each(size_t count, const Task& task, std::string_view stage = {}) const;

  // Calls `body(begin, end)` on slices of [0, size) that do not depend on the number of threads.
  void for_slices(size_t size, size_t slice, const std::function<void(size_t, size_t)>& body,
                  std::string_view stage = {}) const;
};

}  // namespace cnlm
