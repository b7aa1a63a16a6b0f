// Runs the jobs of one stage of training. Jobs read and write only the scratch store, so threads and other processes
// give the same result.
#pragma once

#include <string_view>

#include "jobs/scratch_store.hpp"
#include "util/runner.hpp"

namespace cnlm {

// One step of training, which is split into numbered jobs. A cluster's worker finds a stage by its name.
struct Stage {
  // Runs the job with this number. Each thread has its own copy, and gives it jobs in increasing order.
  using Worker = std::function<void(size_t job)>;

  std::string_view name;
  // Reads the inputs that all the jobs share, and returns the function that runs one job.
  Worker (*open)(ScratchStore& scratch, std::string_view settings);
};

// Returns the bytes of a plain struct, which is how a stage's settings are sent to its workers.
template <class Settings>
std::string_view as_settings(const Settings& settings) {
  return {reinterpret_cast<const char*>(&settings), sizeof(settings)};
}

// The memory that a stage takes, in bytes: a part that its threads share, and a part for each thread.
struct Footprint {
  u64 shared;
  u64 each_thread;

  // Returns the bytes that the stage takes on one thread.
  u64 least() const { return shared + each_thread; }
};

// Runs stages on as many threads as memory allows, or on a cluster.
struct Executor {
  static constexpr u64 kLeastRows = 1 << 16;

  ScratchStore& scratch;
  Runner runner;
  u64 memory = kUnlimited;  // The bytes that a stage may use, apart from what the scratch store keeps in memory.
  // Runs a stage's jobs on a cluster. If it is empty, they run on this machine's threads.
  std::function<void(std::string_view stage, std::string_view settings, size_t jobs)> run_on_cluster{};
  // The fewest rows that are worth a job of their own. Tests lower it, to get many jobs from a small text.
  u64 least_rows = kLeastRows;

  // Returns how much of `memory` is left once `bytes` are in use, or 0 if none is.
  u64 memory_past(u64 bytes) const { return memory - std::min(memory, bytes); }
  // A number of jobs, and how many of them are meant to run at the same time.
  struct Cut {
    u64 jobs;
    u64 at_once;
  };
  // Chooses how many jobs should share the building of a structure of `bytes`, so that those running at once fit in
  // memory beside `shared_bytes`. Each such job reads all the input, so there are as few as will do.
  Cut cut(u64 bytes, u64 shared_bytes) const;
  // Runs jobs 0 to `jobs` - 1 of a stage, and returns when all are done. The footprint limits the number of threads.
  void run(const Stage& stage, size_t jobs, Footprint footprint, std::string_view settings = {}) const;
};

}  // namespace cnlm
