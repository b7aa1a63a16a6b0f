#include "building/merging_keys.hpp"

#include <queue>

#include "building/sorting.hpp"
#include "succinct/key_set.hpp"

namespace cnlm {
namespace {

constexpr u64 kPageKeys = KeySet::Pages::kKeys;

// The plan and the contents of "merging", which all the threads share.
struct MergingInput {
  explicit MergingInput(ScratchStore& scratch) : plan(scratch) {
    ScratchReader in(scratch, "merging");
    key_limit = in.number();
    first_rows = in.array<u64>();
  }

  Plan plan;
  u64 key_limit;                // The value at which padding begins, above every real key.
  std::vector<u64> first_rows;  // The first row of each sorting job.
};

// Gives out the keys in increasing order, from a chunk's first key to the last of the whole set, and then padding. Jobs
// are in order of row, so the keys of one word are taken from each job's run in turn, and never interleave.
class KeyMerger {
 public:
  KeyMerger(ScratchStore& scratch, const MergingInput& input, size_t chunk)
      : input_(input), rank_(input.plan.cuts[chunk].first_row) {
    runs_.reserve(input.plan.jobs());
    for (size_t job = 0; job < input.plan.jobs(); ++job) {
      runs_.emplace_back(scratch, job, chunk);
      queue(job);
    }
  }

  // Fills `keys` with the next keys.
  void fill(std::span<u64> keys) {
    const u64 rows = input_.plan.rows();
    size_t i = 0;
    while (i < keys.size() && !waiting_.empty()) {
      const auto job = static_cast<u32>(waiting_.top());
      waiting_.pop();
      SuccessorRun& run = runs_[job];
      const Word word = run.word();
      const u64 first = word * rows + input_.first_rows[job];
      for (; i < keys.size() && !run.at_end() && run.word() == word; run.advance())
        keys[i++] = first + run.row_in_job();
      queue(job);
    }
    for (; i < keys.size(); ++i) keys[i] = KeySet::padding(rank_ + i, rows, input_.key_limit);
    rank_ += keys.size();
  }

 private:
  // Puts a job's run in the queue under its current word, unless the run has ended.
  void queue(size_t job) {
    if (!runs_[job].at_end()) waiting_.push(u64{runs_[job].word()} << 32 | job);
  }

  const MergingInput& input_;
  u64 rank_;  // The number, in the whole set, of the next key.
  std::vector<SuccessorRun> runs_;
  // The runs that have keys left, as (current word << 32 | job), with the least on top.
  std::priority_queue<u64, std::vector<u64>, std::greater<>> waiting_;
};

// Writes a chunk's "pages.C" and "page_heads.C". The heads are the first page's first key, and then, for each page, its
// size in bytes and the first key of the page after it.
void merge_chunk(ScratchStore& scratch, const MergingInput& input, size_t chunk) {
  const u64 begin = input.plan.cuts[chunk].first_row;
  KeyMerger merger(scratch, input, chunk);
  std::array<u64, kPageKeys + 1> keys{};
  // Skip the keys that belong to an earlier chunk's last page, so that `keys.back()` begins this chunk's first page.
  merger.fill(std::span(keys).last(round_up(begin, kPageKeys) - begin + 1));
  ScratchWriter pages(scratch, numbered("pages", chunk));
  ScratchWriter heads(scratch, numbered("page_heads", chunk));
  heads.value(keys.back());
  BitWriter bits;
  for (u64 rank = round_up(begin, kPageKeys); rank < input.plan.cuts[chunk + 1].first_row; rank += kPageKeys) {
    keys[0] = keys.back();
    merger.fill(std::span(keys).subspan(1));
    KeySet::write_page(bits, keys.data());
    pages.bytes(bits.bytes());
    heads.number(bits.byte_size());
    heads.value(keys.back());
    bits.clear();
  }
  pages.close();
  heads.close();
}

Stage::Worker open_merging(ScratchStore& scratch, std::string_view /*settings*/) {
  return [&scratch, input = std::make_shared<const MergingInput>(scratch)](size_t chunk) {
    merge_chunk(scratch, *input, chunk);
  };
}

}  // namespace

const Stage kMerging{"compressing", open_merging};

Footprint footprint_of_merging(const TextSize& size) {
  // A thread has a read buffer for every sorting job's run. The buffers are no larger than the runs, and on a large
  // text they are some hundreds of at most 16 KiB each. Both terms are allowances.
  const u64 whole_runs = 2 * size.rows();
  constexpr u64 kFullBuffers = 10 << 20;
  return {0, std::min(whole_runs, kFullBuffers)};
}

void prepare_merging(ScratchStore& scratch, const Plan& plan, const TextCounts& counts) {
  u64 words = counts.of_words.size();
  while (counts.of_words[words - 1] == 0) --words;
  std::vector<u64> first_rows{0};
  for (size_t job = 0; job < plan.jobs(); ++job)
    first_rows.push_back(first_rows.back() + SuccessorRun::rows_of_job(scratch, job));
  ScratchWriter out(scratch, "merging");
  out.number(std::max(KeySet::kKeyLimit, words * plan.rows()));
  out.array(first_rows);
  out.close();
}

void write_successors(Writer& out, ScratchStore& scratch, const Plan& plan, const TextCounts& counts) {
  size_t listed = counts.of_words.size();  // The last words, which occur once each, need no start.
  while (listed > kSpecialWords.size() && counts.of_words[listed - 1] == 1) --listed;
  Buffer<u64> starts(listed + 1);
  for (size_t word = 0; word < listed; ++word) starts[word + 1] = starts[word] + counts.of_words[word];
  PackedInts::write(out, std::exchange(starts, {}));

  Buffer<u64> firsts;
  Buffer<u64> offsets;
  std::vector<Bytes> pages;
  u64 offset = 0;
  for (size_t chunk = 0; chunk < plan.chunks(); ++chunk) {
    ScratchReader heads(scratch, numbered("page_heads", chunk));
    if (const auto first = heads.value<u64>(); chunk == 0) firsts.push_back(first);
    while (!heads.at_end()) {
      offsets.push_back(std::exchange(offset, offset + heads.number()));
      firsts.push_back(heads.value<u64>());
    }
    pages.push_back(scratch.take(numbered("pages", chunk)));
  }
  scratch.remove("page_heads", plan.chunks());
  KeySet::write(out, plan.rows(), firsts, offsets, std::move(pages));
}

}  // namespace cnlm
