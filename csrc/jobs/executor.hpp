// Runs the jobs of one stage of training. They read and write only the scratch store, so threads and other processes
// give the same result.
#pragma once

#include <string_view>

#include "jobs/scratch_store.hpp"
#include "util/runner.hpp"

namespace cnlm {

struct Stage {
  // Each thread has a copy, and gives it jobs in rising order.
  using Worker = std::function<void(size_t job)>;

  std::string_view name;
  // Reads what all the jobs share.
  Worker (*open)(ScratchStore& scratch, std::string_view settings);
};

// A stage's settings travel as the bytes of a plain struct.
template <class Settings>
std::string_view as_settings(const Settings& settings) {
  return {reinterpret_cast<const char*>(&settings), sizeof(settings)};
}

// A stage's memory in bytes.
struct Footprint {
  u64 shared;
  u64 each_thread;

  u64 least() const { return shared + each_thread; }
};

struct Executor {
  static constexpr u64 kLeastRows = 1 << 16;

  ScratchStore& scratch;
  Runner runner;
  u64 memory = kUnlimited;  // For the stages, apart from the scratch store's room.
  // If it is set, this has the jobs run.
  std::function<void(std::string_view stage, std::string_view settings, size_t jobs)> run_on_cluster{};
  // How fine the work is cut. Tests lower it.
  u64 least_rows = kLeastRows;

  // What the stages may use beyond so many bytes.
  u64 memory_past(u64 bytes) const { return memory - std::min(memory, bytes); }
  // For work of so many bytes, each job of which reads all the input.
  struct Cut {
    u64 jobs;
    u64 at_once;
  };
  Cut cut(u64 bytes, u64 shared_bytes) const;
  void run(const Stage& stage, size_t jobs, Footprint footprint, std::string_view settings = {}) const;
};

}  // namespace cnlm
