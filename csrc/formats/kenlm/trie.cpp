#include "formats/kenlm/trie.hpp"

#include <algorithm>

namespace cnlm::kenlm {

Trie::Trie(const ModelFile& file)
    : file_(file.bytes), word_bits_(bits_for(file_.facts().counts[0])), levels_(file_.facts().counts.size() - 1) {
  facts = file_.facts();
  read_vocabulary();
  for (TrieLevel& level : levels_) {
    level.probability = {word_bits_, 31};
    if (&level != &levels_.back()) level.backoff = {word_bits_ + 31, 32};
  }
  const File::Structure structure = file_.structure();
  if (structure == File::kQuantisedTrie || structure == File::kQuantisedArrayTrie) read_quantiser();
  unigrams_ = file_.take((facts.counts[0] + 2) * sizeof(Unigram));

  for (size_t i = 0; i < levels_.size(); ++i) {
    TrieLevel& level = levels_[i];
    const u64 entries = facts.counts[i + 1] + 1;
    if (i + 1 < levels_.size()) {
      level.children = facts.counts[i + 2];
      level.pointer_bits = bits_for(level.children);
      if (structure >= File::kArrayTrie) {
        const auto [version, most_bits] = load<std::array<u8, 2>>(file_.peek(2));
        require_intact(version == 0, "its pointers have an unknown version");
        read_pointer_array(level, entries, most_bits);
      }
    }
    level.entry_bits = word_bits_ + level.probability.bits + level.backoff.bits + level.pointer_bits;
    level.entries = file_.take(ceil_div(entries * level.entry_bits, 8) + sizeof(u64));
  }
  file_.finish(hash_count_ + 1);
}

void Trie::read_vocabulary() {
  hash_count_ = load<u64>(file_.take(sizeof(u64)));
  require_intact(hash_count_ < facts.counts[0], "the vocabulary's size is impossible");
  hashes_ = file_.take(facts.counts[0] * sizeof(u64));
  directory_.resize(hash_count_ + 1);
  for (u64 span = 0, i = 0; span < directory_.size(); ++span) {
    for (; i < hash_count_ && scale_hash(hash_at(i), directory_.size()) < span; ++i)
      require_intact(i == 0 || hash_at(i - 1) <= hash_at(i), "its words are out of order");
    directory_[span] = static_cast<u32>(i);
  }
}

// Reads the bins of each level's weights. In a quantised entry the backoff weight comes first, but its bins come
// second.
void Trie::read_quantiser() {
  constexpr unsigned kMostBits = 25;
  const auto [version, probability_bits, backoff_bits] = load<std::array<u8, 3>>(file_.take(8));
  require_intact(version == 2, "its quantiser has an unknown version");
  require_intact(std::min(probability_bits, backoff_bits) > 0 && std::max(probability_bits, backoff_bits) <= kMostBits,
                 "its quantiser's widths are impossible");
  for (TrieLevel& level : levels_) {
    const bool is_last = &level == &levels_.back();
    level.probability = {word_bits_ + (is_last ? 0 : backoff_bits), probability_bits,
                         file_.take(sizeof(float) << probability_bits)};
    if (!is_last) level.backoff = {word_bits_, backoff_bits, file_.take(sizeof(float) << backoff_bits)};
  }
}

// Reads the array that holds the high bits of a level's pointers. Their number is not stored, so it is worked out as
// KenLM does: the least that makes the level smallest.
void Trie::read_pointer_array(TrieLevel& level, u64 entries, unsigned most_bits) {
  const unsigned whole = level.pointer_bits;
  const auto size_with = [&](unsigned high) {
    return 64 * (level.children >> (whole - high)) + entries * (whole - high);
  };
  unsigned best = 0;
  for (unsigned high = 1; high <= std::min(whole, most_bits); ++high) {
    if (size_with(high) < size_with(best)) best = high;
  }
  level.pointer_bits = whole - best;
  level.first_count = (level.children >> level.pointer_bits) + 1;
  // The array has a header of 8 bytes, and 7 spare bytes so that it can be aligned.
  const u64 skipped = round_up(file_.offset(), 8) - file_.offset() + 8;
  level.firsts = file_.take(sizeof(u64) * level.first_count + 15) + skipped;
}

}  // namespace cnlm::kenlm
