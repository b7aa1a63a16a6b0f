// A radix sort, a token at a time, orders the first kMaxOrder tokens and finds the shared lengths on
// the way. Prefix doubling settles the rare ties beyond, so repetitive text stays near linear.
#include "index/context_sort.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "util/radix_sort.hpp"

namespace cnlm {
namespace {

constexpr size_t kChunkRows = 1 << 16;
// Each chunk keeps its own table of signatures, so many chunks would cost memory.
constexpr size_t kMostChunks = 256;
constexpr size_t kPrefetchDistance = 16;

u64 pack(u32 key, u32 position) { return u64{key} << 32 | position; }
u32 key_of(u64 item) { return static_cast<u32>(item >> 32); }

class GroupSorter {
 public:
  GroupSorter(const Text& text, u32* positions, u8* shared)
      : text_(text.data()), positions_(positions), shared_(shared) {}

  // The rows share `depth` tokens, none of them <s>, and are in text order.
  void sort(size_t begin, size_t end, u32 depth) {
    if (end - begin == 2) return sort_pair(begin, depth);
    if (end - begin > kHugeGroup) {
      split_huge(begin, end, depth);
    } else {
      split(begin, end, depth);
    }
    if (depth + 1 == kMaxOrder) return;
    for (size_t first = begin, last = begin; first < end; first = last) {
      last = first + 1;
      while (last < end && shared_[last] > depth) ++last;
      if (last - first > 1 && token(first, depth) != kEnd) sort(first, last, depth + 1);
    }
  }

 private:
  static constexpr size_t kHugeGroup = 1 << 20;

  Word token(size_t row, u32 depth) const { return text_[positions_[row] - depth]; }

  Word token_in_turn(size_t row, size_t end, u32 depth) const {
    prefetch_line(&text_[positions_[std::min(row + kPrefetchDistance, end - 1)] - depth]);
    return token(row, depth);
  }

  void sort_pair(size_t row, u32 depth) {
    for (; depth < kMaxOrder; ++depth) {
      const Word first = token(row, depth);
      const Word second = token(row + 1, depth);
      if (first > second) std::swap(positions_[row], positions_[row + 1]);
      if (first != second) break;
      if (first == kEnd) {
        ++depth;
        break;
      }
    }
    shared_[row + 1] = static_cast<u8>(depth);
  }

  // Orders the rows by one more token.
  void split(size_t begin, size_t end, u32 depth) {
    if (items_.size() < end - begin) items_.resize(end - begin);
    const std::span items(items_.data(), end - begin);
    for (size_t row = begin; row < end; ++row)
      items[row - begin] = pack(token_in_turn(row, end, depth), positions_[row]);
    sort_by_high_bits(items, 32, spare_);
    for (size_t i = 0; i < items.size(); ++i) {
      positions_[begin + i] = static_cast<u32>(items[i]);
      if (i > 0) shared_[begin + i] = static_cast<u8>(depth + (key_of(items[i]) == key_of(items[i - 1]) ? 1 : 0));
    }
  }

  // The same in less memory: common words get a bucket each, and rarer ones a bucket for each bit width.
  void split_huge(size_t begin, size_t end, u32 depth) {
    constexpr u32 kCommon = 256 - 33;
    const auto bucket_of = [](Word word) {
      return word < kCommon ? word : kCommon + static_cast<u32>(std::bit_width(word));
    };
    std::array<size_t, 256> ends{};
    {
      // Until they are set below, the shared lengths have room for each row's bucket.
      const u8 first_shared = shared_[begin];
      Buffer<u32> unsorted(end - begin);
      for (size_t row = begin; row < end; ++row) {
        ++ends[shared_[row] = static_cast<u8>(bucket_of(token_in_turn(row, end, depth)))];
        unsorted[row - begin] = positions_[row];
      }
      std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), begin);
      for (size_t i = 0; i < unsorted.size(); ++i) positions_[ends[shared_[begin + i]]++] = unsorted[i];
      shared_[begin] = first_shared;
    }
    std::fill(shared_ + begin + 1, shared_ + end, depth + 1);
    for (size_t bucket = 0, first = begin; bucket < ends.size(); first = ends[bucket++]) {
      if (first == ends[bucket]) continue;
      if (first > begin) shared_[first] = static_cast<u8>(depth);
      if (bucket >= kCommon) split(first, ends[bucket], depth);
    }
  }

  const Word* text_;
  u32* positions_;
  u8* shared_;
  std::vector<u64> items_;
  std::vector<u64> spare_;
};

struct Tie {
  u32 begin;
  u32 end;
};

std::vector<Tie> find_ties(const Text& text, const Buffer<u32>& positions, const Buffer<u8>& shared) {
  std::vector<Tie> ties;
  for (const u8* at = shared.begin(); (at = std::find(at, shared.end(), kMaxOrder)) != shared.end();) {
    const auto begin = static_cast<u32>(at - shared.begin() - 1);
    at = std::find_if(at, shared.end(), [](u8 length) { return length != kMaxOrder; });
    if (text[positions[begin] - (kMaxOrder - 1)] != kEnd)
      ties.push_back({begin, static_cast<u32>(at - shared.begin())});
  }
  return ties;
}

// The row of each position in a sentence long enough to hold a tie.
Buffer<u32> rows_in_long_sentences(const Text& text, const Buffer<u32>& positions) {
  std::vector<bool> wanted(text.size());
  for (size_t start = 0, i = 1; i < text.size(); ++i) {
    if (text[i] != kEnd) continue;
    if (i - start >= kMaxOrder) {
      for (size_t inside = start + 1; inside < i; ++inside) wanted[inside] = true;
    }
    start = i;
  }
  Buffer<u32> rows(text.size(), Use::kSparse);
  for (u32 row = 0; row < positions.size(); ++row) {
    if (wanted[positions[row]]) rows[positions[row]] = row;
  }
  return rows;
}

// The text can only be read back from the index if the order is complete.
void settle_ties(const Text& text, Buffer<u32>& positions, const Rows& rows, const Runner& runner) {
  std::vector<Tie> ties = find_ties(text, positions, rows.shared);
  if (ties.empty()) return;
  Buffer<u32> rank = rows_in_long_sentences(text, positions);
  const auto give_rank = [&](Tie tie) {
    for (u32 row = tie.begin; row < tie.end; ++row) rank[positions[row]] = tie.begin;
  };
  std::ranges::for_each(ties, give_rank);

  const u32 begin_rank = rows.starts[kBegin];
  std::vector<u64> items;
  std::vector<u64> spare;
  for (size_t known = kMaxOrder; !ties.empty(); known *= 2) {
    runner.report("sorting long repeats", std::bit_width(known), std::bit_width(text.size()));
    for (const Tie tie : std::exchange(ties, {})) {
      items.clear();
      for (u32 row = tie.begin; row < tie.end; ++row) {
        const size_t earlier = positions[row] - known;
        items.push_back(pack(text[earlier] == kEnd ? begin_rank : rank[earlier], positions[row]));
      }
      sort_by_high_bits(items, 32, spare);
      for (u32 i = 0, first = 0; i < items.size(); ++i) {
        positions[tie.begin + i] = static_cast<u32>(items[i]);
        const u32 key = key_of(items[i]);
        if (i + 1 < items.size() && key == key_of(items[i + 1]) && key != begin_rank) continue;
        const Tie part{tie.begin + first, tie.begin + i + 1};
        give_rank(part);
        if (i > first) ties.push_back(part);
        first = i + 1;
      }
    }
  }
}

// Leaves out the rows of <s>. They need no sorting, so they need take no memory until that is done.
Buffer<u32> order_by_last_word(const Text& text, std::vector<u32> next) {
  Buffer<u32> positions(next.back());
  for (u32 i = 1; i < text.size(); ++i) {
    positions[next[text[i]]++] = i;
  }
  return positions;
}

void add_sentence_starts(const Text& text, u32* positions) {
  for (u32 i = 0; i + 1 < text.size(); ++i) {
    if (text[i] == kEnd) *positions++ = i;
  }
}

}  // namespace

SortedText sort_contexts(Text text, std::span<const u32> word_counts, const Runner& runner) {
  Rows rows;
  rows.starts.resize(word_counts.size() + 1);
  std::inclusive_scan(word_counts.begin(), word_counts.end(), rows.starts.begin() + 1);
  const size_t chunk_rows = std::max<size_t>(kChunkRows, rows.starts.back() / kMostChunks);
  std::vector<Word> chunk_words{0};
  for (Word word = 1; word <= word_counts.size(); ++word) {
    if (word == word_counts.size() || rows.starts[word] - rows.starts[chunk_words.back()] >= chunk_rows)
      chunk_words.push_back(word);
  }
  for (const Word word : chunk_words) rows.chunks.push_back(rows.starts[word]);

  Buffer<u32> positions = order_by_last_word(text, rows.starts);
  rows.shared = Buffer<u8>(positions.size());
  runner.for_each(
      chunk_words.size() - 1,
      [&](size_t chunk, unsigned) {
        GroupSorter sorter(text, positions.data(), rows.shared.data());
        for (Word word = chunk_words[chunk]; word < chunk_words[chunk + 1]; ++word) {
          if (word != kBegin && word_counts[word] > 1) sorter.sort(rows.starts[word], rows.starts[word + 1], 1);
        }
      },
      "sorting");
  add_sentence_starts(text, &positions[rows.starts[kBegin]]);
  std::fill(rows.shared.data() + rows.starts[kBegin] + 1, rows.shared.data() + rows.starts[kEnd], 1);
  settle_ties(text, positions, rows, runner);
  rows.positions = std::move(positions);
  return {std::move(text), std::move(rows)};
}

Buffer<Word> find_successors(const SortedText& sorted, Buffer<u32> positions, const Runner& runner) {
  const Text& text = sorted.text;
  const Rows& rows = sorted.rows;
  runner.for_slices(
      positions.size(), kChunkRows,
      [&](size_t begin, size_t end) {
        for (size_t row = begin; row < end; ++row) {
          prefetch_line(&text[positions[std::min(row + kPrefetchDistance, end - 1)]] + 1);
          const bool ends_sentence = row >= rows.starts[kEnd] && row < rows.starts[kEnd + 1];
          positions[row] = ends_sentence ? kBegin : text[positions[row] + 1];
        }
      },
      "finding successors");
  return positions;
}

}  // namespace cnlm
