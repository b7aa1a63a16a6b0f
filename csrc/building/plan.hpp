// How the rows are cut up. It depends on the text alone, so the file does not depend on memory, threads or workers.
//
// A chunk is the rows of some whole words, and so whole subtrees. It is sorted as one job, unless it is a single
// common word, which is cut at sampled contexts.
#pragma once

#include "building/packed_text.hpp"
#include "jobs/executor.hpp"

namespace cnlm {

// Whether sorting leaves the rows' positions on the scratch store.
enum class Keep : u8 { kNothing, kPositions, kOnlyPositions };

struct Plan {
  struct Chunk {
    u64 first_row;
    Word first_word;
    u32 first_job;
  };

  static constexpr u64 kUsualChunks = 256;
  // No job has twice as many.
  static u64 rows_per_job(u64 rows, u64 least_rows) { return std::max(least_rows, rows / kUsualChunks); }
  // Returns the least number of bytes of text that are worth a dealing job of their own.
  static u64 least_stretch_bytes(u64 least_rows) { return 4 * least_rows; }

  // These two put it on the scratch store, and take it from there.
  Plan(const TextCounts& counts, u32 order, Keep keep, const Executor& executor);
  explicit Plan(ScratchStore& scratch);

  size_t chunks() const { return cuts.size() - 1; }
  size_t jobs() const { return splitters.size(); }
  u64 rows() const { return cuts.back().first_row; }
  Word words() const { return cuts.back().first_word; }
  size_t chunk_of(size_t job) const;
  // The rows of <s>, and those of </s>, are chunks of their own.
  bool is_of(size_t chunk, Word word) const { return cuts[chunk].first_word == word; }
  // A row of </s> is sorted by what comes before its own byte, which would otherwise end its context.
  u64 bytes_skipped(size_t chunk) const { return is_of(chunk, kEnd) ? 1 : 0; }

  u32 order;
  Keep keep;
  u64 stretches;               // Of the text, whose positions are dealt out to the jobs.
  std::vector<Chunk> cuts;     // With one for the end.
  std::vector<u64> splitters;  // For each job but a chunk's first, where the context of its first row ends.

 private:
  std::vector<std::vector<u64>> sample_contexts(const PackedText& text, u64 job_rows) const;
};

}  // namespace cnlm
