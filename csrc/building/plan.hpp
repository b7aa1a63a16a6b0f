// Says how the work of building an index is cut up. The cuts depend on the text alone, so the model file does not
// depend on memory, threads or workers.
//
// - A *chunk* is the rows that end in a range of word ids, and so is some whole subtrees of the root.
// - A *job*, here, is a range of rows that are sorted together. A chunk is one job, unless it is a single common word,
//   whose rows are cut into several jobs at sampled contexts.
// - A *stretch* is a run of the text, whose positions are dealt out to the jobs together.
//
// Chunks and jobs are numbered in order of row, and stretches in the text's order.
#pragma once

#include "building/packed_text.hpp"
#include "jobs/executor.hpp"

namespace cnlm {

// Whether sorting leaves each row's position in the text on the scratch store, as the fast layout's builder needs.
enum class Keep : u8 {
  kNothing,        // Sorting leaves only what the index is made from.
  kPositions,      // Sorting leaves the positions too.
  kOnlyPositions,  // Sorting leaves only the positions, for a model whose index exists already.
};

// The chunks, jobs and stretches of one text. The stages read the plan from the scratch store, as "plan".
struct Plan {
  // Where a chunk begins. It ends where the next chunk begins.
  struct Chunk {
    u64 first_row;
    Word first_word;
    u32 first_job;
  };

  // About how many jobs a large text is cut into, and the most stretches that it can have.
  static constexpr u64 kUsualChunks = 256;
  // Returns the number of rows that a job should have, in a text of `rows` rows. No job gets much over twice as many.
  static u64 rows_per_job(u64 rows, u64 least_rows) { return std::max(least_rows, rows / kUsualChunks); }
  // Returns the least number of bytes of text that are worth a dealing job of their own.
  static u64 least_stretch_bytes(u64 least_rows) { return 4 * least_rows; }

  // Makes the plan for "text" on the executor's scratch store, whose counts are `counts`, and leaves it there as
  // "plan".
  Plan(const TextCounts& counts, u32 order, Keep keep, const Executor& executor);
  // Reads the plan that the other constructor left on the scratch store.
  explicit Plan(ScratchStore& scratch);

  size_t chunks() const { return cuts.size() - 1; }
  size_t jobs() const { return splitters.size(); }
  u64 rows() const { return cuts.back().first_row; }
  Word words() const { return cuts.back().first_word; }
  // Returns the chunk that a job's rows belong to.
  size_t chunk_of(size_t job) const;
  // Returns whether `word` is the chunk's first word. <s> and </s> each have a chunk to themselves, so for those two it
  // tells whether this is their chunk.
  bool is_of(size_t chunk, Word word) const { return cuts[chunk].first_word == word; }
  // Returns how far before a row's position its sort key ends: 1 byte in the chunk of </s>, and else 0. A row of </s>
  // is sorted by what comes before its own byte, which would otherwise be taken for the start of a sentence.
  u64 bytes_skipped(size_t chunk) const { return is_of(chunk, kEnd) ? 1 : 0; }

  u32 order;  // The model's order.
  Keep keep;
  u64 stretches;            // The number of stretches.
  std::vector<Chunk> cuts;  // The start of each chunk, and then the end of the last.
  // For each job, the byte of the text at which its first row's sort key ends, or 0 if the job is the first of its
  // chunk.
  std::vector<u64> splitters;

 private:
  // Returns, for each chunk of more than `job_rows` rows, where the sort keys of some random rows of its first word
  // end. The other chunks get empty lists.
  std::vector<std::vector<u64>> sample_contexts(const PackedText& text, u64 job_rows) const;
};

}  // namespace cnlm
