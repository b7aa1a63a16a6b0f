// Runs long work on several threads, and tells the caller how far it has come.
#pragma once

#include <functional>
#include <string_view>

#include "util/types.hpp"

namespace cnlm {

// Says how to run long work: on how many threads, and where to report progress. The default is one thread and no
// reports.
struct Runner {
  using Task = std::function<void(size_t task, unsigned worker)>;

  unsigned threads = 1;
  // Receives reports of progress, unless it is empty. It is called on the calling thread alone, and can cancel the work
  // by throwing.
  std::function<void(std::string_view stage, u64 done, u64 total)> progress;

  // Tells `progress`, if it is set, that `done` of the `total` units of work in `stage` are finished.
  void report(std::string_view stage, u64 done, u64 total) const {
    if (progress) progress(stage, done, total);
  }

  // Calls `task(i, worker)` for each i in [0, count), and reports progress if `stage` is not empty. Each worker thread,
  // numbered below `threads`, takes its tasks in increasing order. The first exception stops the remaining tasks and is
  // rethrown. No thread outlives the call, so fork is safe.
  void for_each(size_t count, const Task& task, std::string_view stage = {}) const;

  // Cuts [0, size) into slices of `slice` elements, and calls `body(begin, end)` on each, in parallel as `for_each`
  // does. The last slice may be shorter. The slices do not depend on the number of threads.
  void for_slices(size_t size, size_t slice, const std::function<void(size_t, size_t)>& body,
                  std::string_view stage = {}) const;

  // For each round in turn, calls `task(round, i)` for each i in [0, count) in parallel, and then `finish(round)` on
  // the calling thread. The same threads serve every round and wait busily, which suits rounds of under a millisecond.
  void for_rounds(size_t rounds, size_t count, const std::function<void(size_t, size_t)>& task,
                  const std::function<void(size_t)>& finish) const;
};

}  // namespace cnlm
