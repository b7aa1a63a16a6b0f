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

void Runner::for_rounds(size_t rounds, size_t count, const std::function<void(size_t, size_t)>& task,
                        const std::function<void(size_t)>& finish) const {
  // Tasks are numbered on through the rounds. Those below `open` may begin.
  std::atomic<size_t> open = 0;
  std::atomic<size_t> begun = 0;
  std::atomic<size_t> done = 0;
  std::atomic<bool> is_over = false;
  const auto run_open_tasks = [&] {
    for (size_t i = begun; i < open; i = begun) {
      if (!begun.compare_exchange_weak(i, i + 1)) continue;
      task(i / count, i % count);
      ++done;
    }
  };
  const auto lead = [&] {
    for (size_t round = 0; round < rounds && !is_over; ++round) {
      open += count;
      run_open_tasks();
      while (done < open && !is_over) std::this_thread::yield();
      if (!is_over) finish(round);
    }
  };
  const auto help = [&] {
    for (; !is_over; std::this_thread::yield()) run_open_tasks();
  };
  // A helper stays in its one task to the end, so one is always left for the calling thread.
  for_each(std::clamp<size_t>(count, 1, std::max(threads, 1U)), [&](size_t, unsigned worker) {
    try {
      worker == 0 ? lead() : help();
    } catch (...) {
      is_over = true;
      throw;
    }
    is_over = true;
  });
}

}  // namespace cnlm
