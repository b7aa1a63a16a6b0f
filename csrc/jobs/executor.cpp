#include "jobs/executor.hpp"

#include <vector>

namespace cnlm {

Executor::Cut Executor::cut(u64 bytes, u64 shared_bytes) const {
  // Every job reads all the input, so these two bound the time that is lost to reading it again.
  constexpr u64 kMostAtOnce = 8;
  constexpr u64 kMostTurns = 64;
  // With this, `least_rows` gives the smallest share of the structure that is worth a thread.
  constexpr u64 kBytesPerRow = 16;
  const u64 at_once = std::clamp<u64>(bytes / (kBytesPerRow * least_rows), 1,
                                      run_on_cluster ? kMostAtOnce : std::min<u64>(runner.threads, kMostAtOnce));
  const u64 turns = std::min(bytes / (memory_past(shared_bytes) + least_rows) + 1, kMostTurns);
  return {at_once * turns, at_once};
}

void Executor::run(const Stage& stage, size_t jobs, Footprint footprint, std::string_view settings) const {
  trim_heap();
  if (run_on_cluster) return run_on_cluster(stage.name, settings, jobs);
  Runner limited = runner;
  limited.threads = std::clamp<u64>(memory_past(footprint.shared) / (footprint.each_thread + 1), 1, runner.threads);
  {
    std::vector<Stage::Worker> workers(limited.threads, stage.open(scratch, settings));
    limited.for_each(jobs, [&](size_t job, unsigned worker) { workers[worker](job); }, stage.name);
  }
  trim_heap();
}

}  // namespace cnlm
