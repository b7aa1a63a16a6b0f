#include "trained/estimates/suffix_array.hpp"

#include "index/unpacked.hpp"
#include "succinct/bits.hpp"
#include "util/radix_sort.hpp"
#include "util/reusable_array.hpp"

namespace cnlm {
namespace {

// Sorts ranges of a suffix array by as many tokens at a time as fit 32 bits, and then the ranges that still tie.
// It is aligned so that two threads' sorters never share a cache line.
class alignas(kCacheLine) SuffixSorter {
 public:
  SuffixSorter(SuffixArray& array, const Index& index)
      : array_(array), longest_(index.totals().size()), word_bits_(bits_for(index.vocabulary().size())) {}

  // Sorts the ranks from `begin` to before `end`, which share their first token. That must not be </s>.
  void sort(u64 begin, u64 end) {
    ties_.push_back({begin, end, 1});
    while (!ties_.empty()) {
      const Tie tie = ties_.back();
      ties_.pop_back();
      if (tie.end - tie.begin > 1 && tie.depth < longest_) refine(tie);
    }
  }

 private:
  // A range of ranks that share `depth` tokens, none of which is </s>.
  struct Tie {
    u64 begin;
    u64 end;
    size_t depth;
  };

  // Returns the `tokens` tokens from a position as one number, the first in its highest bits. Those after a </s> count
  // as </s>.
  u64 key_at(u64 position, size_t tokens) const {
    u64 key = 0;
    for (size_t i = 0; i < tokens; ++i) {
      key = key << word_bits_ | array_.text[position];
      position += array_.text[position] == kEnd ? 0 : 1;
    }
    return key;
  }

  void refine(const Tie& tie) {
    constexpr size_t kRanksAhead = 16;
    const size_t tokens = std::min<size_t>(32 / word_bits_, longest_ - tie.depth);
    const auto starts = std::span(array_.starts).subspan(tie.begin, tie.end - tie.begin);
    const std::span items(items_.with_room(starts.size()), starts.size());
    for (size_t i = 0; i < starts.size(); ++i) {
      prefetch_line(&array_.text[array_.starts[std::min(tie.begin + i + kRanksAhead, tie.end - 1)] + tie.depth]);
      items[i] = key_at(starts[i] + tie.depth, tokens) << 32 | starts[i];
    }
    sort_by_high_bits(items, 32, {spare_.with_room(items.size()), items.size()});

    u64 run = 0;  // Where the run of equal keys begins.
    for (size_t i = 0; i < items.size(); ++i) {
      starts[i] = static_cast<u32>(items[i]);
      const u64 key = items[i] >> 32;
      if (i > 0)
        array_.shared[tie.begin + i] = static_cast<u8>(tie.depth + tokens_shared(key, items[i - 1] >> 32, tokens));
      if (i + 1 < items.size() && items[i + 1] >> 32 == key) continue;
      if (i > run && low_bits(key, word_bits_) != kEnd)
        ties_.push_back({tie.begin + run, tie.begin + i + 1, tie.depth + tokens});
      run = i + 1;
    }
  }

  // Returns how many leading tokens two keys share, up to and including a </s>.
  size_t tokens_shared(u64 key, u64 other, size_t tokens) const {
    for (size_t i = 0; i < tokens; ++i) {
      const size_t shift = (tokens - 1 - i) * word_bits_;
      if (key >> shift != other >> shift) return i;
      if (low_bits(key >> shift, word_bits_) == kEnd) return i + 1;
    }
    return tokens;
  }

  SuffixArray& array_;
  size_t longest_;
  unsigned word_bits_;
  std::vector<Tie> ties_;
  ReusableArray<u64> items_;  // A key in the high half, and its position in the low.
  ReusableArray<u64> spare_;
};

}  // namespace

u64 SuffixArray::memory(const Index& index, unsigned threads) {
  // A thread sorts one word's positions at a time, in two arrays that may each be twice as large as they need.
  constexpr u64 kSortingBytesPerRank = 4 * sizeof(u64);
  u64 commonest = 0;
  for (Word word = 0; word < index.vocabulary().size(); ++word)
    commonest = std::max(commonest, index.rows_of(word).size());
  return index.rows() * (sizeof(Word) + sizeof(u32) + sizeof(u8)) +
         std::min(index.rows(), commonest * threads) * kSortingBytesPerRank;
}

SuffixArray::SuffixArray(const Index& index, const Runner& runner)
    : text(1 + index.rows() + kMaxOrder), starts(index.rows()), shared(index.rows() + 1) {
  // Sorting by the first token needs no counting, since a word's rows in the index are as many as its positions.
  const Word words = index.vocabulary().size();
  std::vector<u32> next_ranks(words);
  for (Word word = 0; word < words; ++word) next_ranks[word] = static_cast<u32>(index.rows_of(word).begin);
  u32 position = 1;
  const auto append = [&](Word word) {
    require_intact(position <= starts.size() && word < words && next_ranks[word] < starts.size(),
                   "the tree disagrees with its text");
    starts[next_ranks[word]++] = position;
    text[position++] = word;
  };
  const auto append_sentence = [&](std::span<const Word> sentence) {
    append(kBegin);
    std::ranges::for_each(sentence, append);
  };
  Unpacked(index, runner).for_each_sentence(append_sentence, runner);
  for (Word word = 0; word < words; ++word)
    require_intact(next_ranks[word] == index.rows_of(word).end, "the tree disagrees with its text");
  require_intact(position == 1 + starts.size(), "the tree disagrees with its text");

  std::vector<SuffixSorter> sorters(runner.threads, SuffixSorter(*this, index));
  const auto sort_word = [&](size_t word, unsigned worker) {
    const auto [begin, end] = index.rows_of(static_cast<Word>(word));
    if (end > begin) std::fill(&shared[begin + 1], &shared[end], 1);
    if (word != kEnd) sorters[worker].sort(begin, end);
  };
  runner.for_each(words, sort_word, "sorting n-grams");
}

}  // namespace cnlm
