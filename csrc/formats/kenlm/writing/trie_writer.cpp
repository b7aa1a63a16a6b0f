#include "formats/kenlm/writing/trie_writer.hpp"

#include <numeric>
#include <string>

#include "formats/kenlm/trie.hpp"
#include "formats/kenlm/writing/quantiser.hpp"

namespace cnlm::kenlm {
namespace {

// The number of entries by which a prefetch runs ahead of its use.
constexpr size_t kTrieEntriesAhead = 16;
// A thread takes this many entries at a time. It is a multiple of 8, so that their bits fill whole bytes.
constexpr size_t kEntriesPerSlice = 1 << 14;

// The widths of the fields of one level's entries, and the sizes that follow from them.
struct LevelShape {
  // `length` is that of the level's n-grams, from 2.
  LevelShape(std::span<const u64> counts, size_t length, const BinarySettings& settings)
      : entries(counts[length - 1] + 1), is_last(length == counts.size()), word_bits(bits_for(counts[0])) {
    const bool is_quantised = settings.probability_bits > 0;
    probability_bits = is_quantised ? settings.probability_bits : kProbabilityBits;
    if (is_last) return;
    backoff_bits = is_quantised ? settings.backoff_bits : kBackoffBits;
    pointer_bits = low_pointer_bits(entries, counts[length], settings.high_pointer_bits.value_or(0));
    if (settings.high_pointer_bits) high_values = (counts[length] >> pointer_bits) + 1;
  }

  // The array of high bits has a header of 8 bytes, and 7 spare bytes so that it can be aligned.
  u64 array_bytes() const { return high_values == 0 ? 0 : sizeof(u64) * (high_values + 1) + 7; }
  u64 entry_bits() const { return u64{word_bits} + probability_bits + backoff_bits + pointer_bits; }
  // The entries end with 8 spare bytes, so that any field can be read by one load.
  u64 entry_bytes() const { return ceil_div(entries * entry_bits(), 8) + sizeof(u64); }

  u64 entries;  // This includes the one that ends the last range of children.
  bool is_last;
  unsigned word_bits;
  unsigned probability_bits;
  unsigned backoff_bits = 0;
  unsigned pointer_bits = 0;
  u64 high_values = 0;  // The size of the array of the pointers' high bits, or 0 if there is none.
};

// Sorts the n-grams into the trie's order and writes them, a length at a time.
class TrieWriter {
 public:
  TrieWriter(const LinkedNgrams& ngrams, const BinarySettings& settings, Output& out, const Runner& runner)
      : ngrams_(ngrams), settings_(settings), out_(out), runner_(runner) {}

  std::vector<Word> write() {
    std::vector<Word> order = write_vocabulary();
    if (settings_.probability_bits > 0) write_bins();
    count_children(1);
    std::vector<TrieUnigram> unigrams(order.size() + 2);
    for (size_t id = 0; id <= order.size(); ++id) {
      const LinkedNgram unigram = id < order.size() ? ngrams_.lists[1][order[id]] : LinkedNgram{};
      unigrams[id] = {unigram.log10, unigram.backoff, first_children_[id]};
    }
    out_.array(unigrams);
    for (size_t length = 2; length <= ngrams_.order(); ++length) {
      sort_level(length);
      if (length < ngrams_.order()) count_children(length);
      write_level(length);
    }
    return order;
  }

 private:
  // Writes the words' hashes in increasing order, which gives the words their ids in the trie. Returns the words in
  // that order.
  std::vector<Word> write_vocabulary() {
    const size_t words = ngrams_.lists[1].size();
    std::vector<std::pair<u64, Word>> by_hash;
    for (Word word = kUnknown + 1; word < words; ++word)
      by_hash.emplace_back(hash_of_word(ngrams_.header.words[word]), word);
    std::ranges::sort(by_hash);
    std::vector<u64> section{by_hash.size()};
    std::vector<Word> order{kUnknown};
    trie_ids_ = Buffer<u32>(words);
    for (const auto& [hash, word] : by_hash) {
      trie_ids_[word] = static_cast<u32>(order.size());
      section.push_back(hash);
      order.push_back(word);
    }
    section.push_back(0);  // The unknown word has no hash, but has room for one.
    out_.array(section);
    ranks_ = trie_ids_.copy();
    return order;
  }

  // Makes and writes the quantiser's bins: for each length its probabilities', and then its backoff weights'.
  void write_bins() {
    bins_.resize(2 * ngrams_.order() - 3);
    Runner two_at_most = runner_;  // Each thread copies a length's weights, so more would take too much memory.
    two_at_most.threads = std::min(runner_.threads, 2U);
    const auto make = [&](size_t i, unsigned /*worker*/) {
      const bool is_backoff = i % 2 == 1;
      Buffer<float> weights;
      for (const LinkedNgram& ngram : ngrams_.lists[i / 2 + 2]) {
        if (!is_backoff || ngram.backoff != 0) weights.push_back(is_backoff ? ngram.backoff : ngram.log10);
      }
      bins_[i] =
          std::make_unique<Bins>(is_backoff ? Bins::of_backoffs(std::move(weights), settings_.backoff_bits)
                                            : Bins::of_probabilities(std::move(weights), settings_.probability_bits));
    };
    two_at_most.for_each(bins_.size(), make, "quantising");
    out_.value(std::array<u8, 8>{kQuantiserVersion, static_cast<u8>(settings_.probability_bits),
                                 static_cast<u8>(settings_.backoff_bits)});
    for (const auto& bins : bins_) out_.array(bins->values());
  }

  // Sets `parents_` and `first_children_` for the n-grams that are one longer than `length`, from `ranks_`.
  void count_children(size_t length) {
    const Buffer<LinkedNgram>& children = ngrams_.lists[length + 1];
    parents_ = Buffer<u32>(children.size());
    runner_.for_slices(children.size(), kEntriesPerSlice, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) parents_[i] = ranks_[children[i].suffix];
    });
    first_children_ = Buffer<u32>(std::exchange(ranks_, {}).size() + 1);
    for (const u32 parent : parents_) ++first_children_[parent + 1];
    std::partial_sum(first_children_.begin(), first_children_.end(), first_children_.begin());
  }

  // Sets `sorted_` and `ranks_` for the n-grams of one length. They go by their suffixes' ranks, and then by their
  // first words.
  void sort_level(size_t length) {
    const Buffer<LinkedNgram>& list = ngrams_.lists[length];
    sorted_ = {};
    sorted_ = Buffer<u64>(list.size());
    // Each parent's first child counts up as its children are placed, and so ends as the next parent's.
    for (size_t i = 0; i < list.size(); ++i) {
      prefetch_line(&first_children_[parents_[std::min(i + 2 * kTrieEntriesAhead, list.size() - 1)]]);
      prefetch_line(&sorted_[first_children_[parents_[std::min(i + kTrieEntriesAhead, list.size() - 1)]]]);
      sorted_[first_children_[parents_[i]]++] = u64{trie_ids_[list[i].first]} << 32 | i;
    }
    parents_ = {};
    if (length < ngrams_.order()) ranks_ = Buffer<u32>(list.size());
    const auto sort_children = [&](size_t first_parent, size_t end_parent) {
      const u32 begin = first_parent == 0 ? 0 : first_children_[first_parent - 1];
      u32 end = begin;
      for (size_t parent = first_parent; parent < end_parent; ++parent) {
        const u32 first = std::exchange(end, first_children_[parent]);
        if (end - first > 1) std::sort(&sorted_[first], sorted_.data() + end);
      }
      for (u32 rank = begin; rank < end && length < ngrams_.order(); ++rank)
        ranks_[static_cast<u32>(sorted_[rank])] = rank;
    };
    runner_.for_slices(first_children_.size() - 1, kEntriesPerSlice, sort_children,
                       "sorting " + std::to_string(length) + "-grams");
    first_children_ = {};
  }

  // Writes, for each value of the pointers' high bits, the first entry whose pointer has reached it.
  void write_pointer_array(const LevelShape& shape, u8 most_high_bits) {
    std::vector<u8> bytes(shape.array_bytes());
    bytes[1] = most_high_bits;  // The byte before it is the array's version, 0.
    u8* next = &bytes[round_up(out_.offset(), 8) - out_.offset() + sizeof(u64)];
    for (u64 entry = 0, high = 0; entry < shape.entries; ++entry) {
      for (; high <= u64{first_children_[entry]} >> shape.pointer_bits; ++high, next += sizeof(u64))
        std::memcpy(next, &entry, sizeof(u64));
    }
    out_.array(bytes);
  }

  // Returns the rank from which a level's n-grams are written as dead ends. KenLM's own trie does that to the inferred
  // n-grams that sort after every listed one, and states depend on it. A model that KenLM would refuse has no such
  // n-grams.
  size_t first_unmarked(size_t length) const {
    size_t rank = sorted_.size();
    while (!ngrams_.lacked_prefixes && rank > 0 && static_cast<u32>(sorted_[rank - 1]) >= ngrams_.listed[length])
      --rank;
    return rank;
  }

  // Appends the weights of one entry. A quantised entry has its backoff weight first.
  void put_weights(size_t length, const LevelShape& shape, float log10, float backoff, BitWriter& bits) const {
    if (bins_.empty()) {
      bits.put(low_bits(std::bit_cast<u32>(log10), kProbabilityBits), kProbabilityBits);
      if (!shape.is_last) bits.put(std::bit_cast<u32>(backoff), kBackoffBits);
    } else {
      if (!shape.is_last) bits.put(bins_[2 * length - 3]->nearest(backoff), shape.backoff_bits);
      bits.put(bins_[2 * length - 4]->nearest(log10), shape.probability_bits);
    }
  }

  void write_level(size_t length) {
    const LevelShape shape(ngrams_.counts(), length, settings_);
    if (shape.high_values > 0) write_pointer_array(shape, settings_.high_pointer_bits.value_or(0));
    const Buffer<LinkedNgram>& list = ngrams_.lists[length];
    const size_t unmarked = first_unmarked(length);
    Buffer<u8> bytes(shape.entry_bytes());
    const auto pack = [&](size_t begin, size_t end) {
      BitWriter bits;
      for (size_t rank = begin; rank < end; ++rank) {
        if (rank < list.size()) {
          prefetch_line(&list[static_cast<u32>(sorted_[std::min(rank + kTrieEntriesAhead, list.size() - 1)])].log10);
          const LinkedNgram& ngram = list[static_cast<u32>(sorted_[rank])];
          bits.put(sorted_[rank] >> 32, shape.word_bits);
          put_weights(length, shape, ngram.log10, rank < unmarked ? ngram.backoff : kDeadEnd, bits);
        } else {
          for (const unsigned width : {shape.word_bits, shape.probability_bits, shape.backoff_bits}) bits.put(0, width);
        }
        if (!shape.is_last) bits.put(low_bits(first_children_[rank], shape.pointer_bits), shape.pointer_bits);
      }
      std::ranges::copy(bits.bytes(), &bytes[begin * shape.entry_bits() / 8]);
    };
    runner_.for_slices(shape.entries, kEntriesPerSlice, pack, "writing " + std::to_string(length) + "-grams");
    out_.array(bytes);
  }

  const LinkedNgrams& ngrams_;
  const BinarySettings& settings_;
  Output& out_;
  const Runner& runner_;
  std::vector<std::unique_ptr<Bins>> bins_;  // In the file's order. It is empty unless the trie is quantised.
  Buffer<u32> trie_ids_;                     // For each of the n-grams' word ids, the trie's.

  // These describe the level that is being written. An n-gram's rank is the number of its entry in that level.
  Buffer<u64> sorted_;  // By rank, the trie's id of the n-gram's first word in the high half, and its place in the low.
  Buffer<u32> ranks_;   // By place, the n-gram's rank.
  Buffer<u32> first_children_;  // By rank, the rank of the n-gram's first child, and last the number of all children.
  Buffer<u32> parents_;         // For each n-gram of the next level, by place, the rank of its suffix.
};

u64 bytes_of_bins(size_t order, const BinarySettings& settings) {
  if (settings.probability_bits == 0) return 0;
  return sizeof(u64) +
         sizeof(float) * (((order - 1) << settings.probability_bits) + ((order - 2) << settings.backoff_bits));
}

}  // namespace

std::vector<Word> write_trie(const LinkedNgrams& ngrams, const BinarySettings& settings, Output& out,
                             const Runner& runner) {
  return TrieWriter(ngrams, settings, out, runner).write();
}

u64 size_of_trie(std::span<const u64> counts, const BinarySettings& settings) {
  u64 bytes =
      (counts[0] + 1) * sizeof(u64) + bytes_of_bins(counts.size(), settings) + (counts[0] + 2) * sizeof(TrieUnigram);
  for (size_t length = 2; length <= counts.size(); ++length) {
    const LevelShape shape(counts, length, settings);
    bytes += shape.array_bytes() + shape.entry_bytes();
  }
  return bytes;
}

u64 memory_of_trie(std::span<const u64> counts, const BinarySettings& settings) {
  // While a level is packed, an n-gram has its sorted key, its first child, a child's parent, and up to 14 bytes of
  // entry.
  constexpr u64 kBytesPerEntry = 30;
  return std::ranges::max(counts) * kBytesPerEntry + bytes_of_bins(counts.size(), settings);
}

}  // namespace cnlm::kenlm
