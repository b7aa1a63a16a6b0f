#include "building/merging_keys.hpp"

#include <queue>

#include "building/sorting.hpp"
#include "succinct/key_set.hpp"

namespace cnlm {
namespace {

constexpr u64 kPageKeys = KeySet::Pages::kKeys;

struct MergingInput {
  explicit MergingInput(Shelf& shelf) : plan(shelf) {
    ShelfReader in(shelf, "merging");
    key_limit = in.number();
    first_rows = in.array<u64>();
  }

  Plan plan;
  u64 key_limit;
  std::vector<u64> first_rows;  // Of the pieces.
};

// The keys from a chunk's first on, and then padding. Pieces are in order of row, so a word's runs only follow each
// other.
class KeyMerger {
 public:
  KeyMerger(Shelf& shelf, const MergingInput& input, size_t chunk)
      : input_(input), rank_(input.plan.cuts[chunk].first_row) {
    runs_.reserve(input.plan.pieces());
    for (size_t piece = 0; piece < input.plan.pieces(); ++piece) {
      runs_.emplace_back(shelf, piece, chunk);
      queue(piece);
    }
  }

  void fill(std::span<u64> keys) {
    const u64 rows = input_.plan.rows();
    size_t i = 0;
    while (i < keys.size() && !waiting_.empty()) {
      const auto piece = static_cast<u32>(waiting_.top());
      waiting_.pop();
      SuccessorRun& run = runs_[piece];
      const Word word = run.word();
      const u64 first = word * rows + input_.first_rows[piece];
      for (; i < keys.size() && !run.at_end() && run.word() == word; run.advance())
        keys[i++] = first + run.row_in_piece();
      queue(piece);
    }
    for (; i < keys.size(); ++i) keys[i] = KeySet::padding(rank_ + i, rows, input_.key_limit);
    rank_ += keys.size();
  }

 private:
  void queue(size_t piece) {
    if (!runs_[piece].at_end()) waiting_.push(u64{runs_[piece].word()} << 32 | piece);
  }

  const MergingInput& input_;
  u64 rank_;
  std::vector<SuccessorRun> runs_;
  std::priority_queue<u64, std::vector<u64>, std::greater<>> waiting_;
};

// Beside the pages go the size of each, and the first key of each and of the one after.
void merge_chunk(Shelf& shelf, const MergingInput& input, size_t chunk) {
  const u64 begin = input.plan.cuts[chunk].first_row;
  KeyMerger merger(shelf, input, chunk);
  std::array<u64, kPageKeys + 1> keys{};
  merger.fill(std::span(keys).last(round_up(begin, kPageKeys) - begin + 1));
  ShelfWriter pages(shelf, numbered("pages", chunk));
  ShelfWriter heads(shelf, numbered("page_heads", chunk));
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

Stage::Worker open_merging(Shelf& shelf, std::string_view /*settings*/) {
  return [&shelf, input = std::make_shared<const MergingInput>(shelf)](size_t chunk) {
    merge_chunk(shelf, *input, chunk);
  };
}

}  // namespace

const Stage kMerging{"compressing", open_merging};

Footprint footprint_of_merging(const TextSize& size) { return {0, std::min<u64>(2 * size.rows(), 10 << 20)}; }

void prepare_merging(Shelf& shelf, const Plan& plan, const TextCounts& counts) {
  u64 words = counts.of_words.size();
  while (counts.of_words[words - 1] == 0) --words;
  std::vector<u64> first_rows{0};
  for (size_t piece = 0; piece < plan.pieces(); ++piece)
    first_rows.push_back(first_rows.back() + SuccessorRun::rows_of_piece(shelf, piece));
  ShelfWriter out(shelf, "merging");
  out.number(std::max(KeySet::kKeyLimit, words * plan.rows()));
  out.array(first_rows);
  out.close();
}

void write_successors(Writer& out, Shelf& shelf, const Plan& plan, const TextCounts& counts) {
  Buffer<u64> starts(counts.of_words.size() + 1);
  for (size_t word = 0; word < counts.of_words.size(); ++word) starts[word + 1] = starts[word] + counts.of_words[word];
  PackedInts::write(out, std::exchange(starts, {}));

  Buffer<u64> firsts;
  Buffer<u64> offsets;
  std::vector<Bytes> pages;
  u64 offset = 0;
  for (size_t chunk = 0; chunk < plan.chunks(); ++chunk) {
    ShelfReader heads(shelf, numbered("page_heads", chunk));
    if (const auto first = heads.value<u64>(); chunk == 0) firsts.push_back(first);
    while (!heads.at_end()) {
      offsets.push_back(std::exchange(offset, offset + heads.number()));
      firsts.push_back(heads.value<u64>());
    }
    pages.push_back(shelf.take(numbered("pages", chunk)));
  }
  shelf.remove("page_heads", plan.chunks());
  KeySet::write(out, plan.rows(), firsts, offsets, std::move(pages));
}

}  // namespace cnlm
