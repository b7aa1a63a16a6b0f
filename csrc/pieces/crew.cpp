#include "pieces/crew.hpp"

#include <vector>

namespace cnlm {

Crew::Cut Crew::cut(u64 bytes, u64 shared_bytes) const {
  constexpr u64 kMostAtOnce = 8;
  constexpr u64 kMostTurns = 64;
  const u64 at_once = std::clamp<u64>(bytes / (16 * least_rows), 1,
                                      elsewhere ? kMostAtOnce : std::min<u64>(runner.threads, kMostAtOnce));
  const u64 turns = std::min(bytes / (memory_past(shared_bytes) + least_rows) + 1, kMostTurns);
  return {at_once * turns, at_once};
}

void Crew::run(const Stage& stage, size_t pieces, Footprint footprint, std::string_view settings) const {
  trim_heap();
  if (elsewhere) return elsewhere(stage.name, settings, pieces);
  Runner limited = runner;
  limited.threads = std::clamp<u64>(memory_past(footprint.shared) / (footprint.each_thread + 1), 1, runner.threads);
  {
    std::vector<Stage::Worker> workers(limited.threads, stage.open(shelf, settings));
    limited.for_each(pieces, [&](size_t piece, unsigned worker) { workers[worker](piece); }, stage.name);
  }
  trim_heap();
}

}  // namespace cnlm
