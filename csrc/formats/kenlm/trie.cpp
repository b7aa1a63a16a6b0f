#include "formats/kenlm/trie.hpp"

#include <algorithm>
#include <string>

#include "backoff/listing.hpp"

namespace cnlm::kenlm {

Trie::Trie(const ModelFile& file)
    : file_(file.bytes), word_bits_(bits_for(file_.facts().counts[0])), levels_(file_.facts().counts.size() - 1) {
  facts = file_.facts();
  read_vocabulary();
  for (TrieLevel& level : levels_) {
    level.probability = {word_bits_, kProbabilityBits};
    if (&level != &levels_.back()) level.backoff = {word_bits_ + kProbabilityBits, kBackoffBits};
  }
  const File::Structure structure = file_.structure();
  if (structure == File::kQuantisedTrie || structure == File::kQuantisedArrayTrie) read_quantiser();
  unigrams_ = file_.take((facts.counts[0] + 2) * sizeof(TrieUnigram));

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
  const auto [version, probability_bits, backoff_bits] = load<std::array<u8, 3>>(file_.take(8));
  require_intact(version == kQuantiserVersion, "its quantiser has an unknown version");
  require_intact(
      std::min(probability_bits, backoff_bits) > 0 && std::max(probability_bits, backoff_bits) <= kMostQuantisedBits,
      "its quantiser's widths are impossible");
  for (TrieLevel& level : levels_) {
    const bool is_last = &level == &levels_.back();
    level.probability = {word_bits_ + (is_last ? 0 : backoff_bits), probability_bits,
                         file_.take(sizeof(float) << probability_bits)};
    if (!is_last) level.backoff = {word_bits_, backoff_bits, file_.take(sizeof(float) << backoff_bits)};
  }
}

unsigned low_pointer_bits(u64 entries, u64 children, unsigned most_high_bits) {
  const unsigned whole = bits_for(children);
  const auto size_with = [&](unsigned low) { return 64 * (children >> low) + entries * low; };
  unsigned best = whole;
  for (unsigned high = 1; high <= std::min(whole, most_high_bits); ++high) {
    if (size_with(whole - high) < size_with(best)) best = whole - high;
  }
  return best;
}

// Reads the array that holds the high bits of a level's pointers.
void Trie::read_pointer_array(TrieLevel& level, u64 entries, unsigned most_bits) {
  level.pointer_bits = low_pointer_bits(entries, level.children, most_bits);
  level.first_count = (level.children >> level.pointer_bits) + 1;
  // The array has a header of 8 bytes, and 7 spare bytes so that it can be aligned.
  const u64 skipped = round_up(file_.offset(), 8) - file_.offset() + 8;
  level.firsts = file_.take(sizeof(u64) * level.first_count + 15) + skipped;
}

template <class Visit>
void Trie::for_each_extension(const NgramSearch& search, u32 length, std::span<Word> ngram, Visit& visit) const {
  const TrieLevel& level = levels_[length - 1];
  for (u64 place = search.begin, least = 0; place < search.end; ++place) {
    const u64 word = read_bits(level.entries, place * level.entry_bits, word_bits_);
    require_intact(least <= word && word < words(), "its n-grams are out of order");
    if (word == least && place > search.begin) throw_listed_twice("an n-gram");
    least = word;
    ngram[ngram.size() - length - 1] = static_cast<Word>(word);
    NgramSearch longer = search;
    longer.place = place;
    NgramWeights weights{};
    read(longer, length + 1, weights);
    if (length + 1 == ngram.size()) {
      visit(weights);
    } else {
      for_each_extension(longer, length + 1, ngram, visit);
    }
  }
}

void Trie::write_ngrams(const NgramHeader& header, NgramSink& sink, const Runner& runner) const {
  sink.begin(header);
  NgramBatcher batcher(sink);
  for (std::vector<Word> ngram; const u64 count : header.counts) {
    ngram.push_back(kUnknown);
    const std::string stage = "listing " + std::to_string(ngram.size()) + "-grams";
    u64 written = 0;
    auto visit = [&](NgramWeights weights) {
      require_intact(++written <= count, "a range of n-grams is impossible");
      require_usable(weights);
      batcher.add(ngram, {weights.log10, weights.backoff});
    };
    for (Word word = 0; word < words(); ++word) {
      runner.report(stage, written, count + 1);
      NgramSearch search{};
      const NgramWeights weights = unigram(ngram.back() = word, search);
      if (ngram.size() == 1) {
        visit(weights);
      } else {
        for_each_extension(search, 1, ngram, visit);
      }
    }
    require_intact(written == count, "a range of n-grams is impossible");
    batcher.flush();
  }
  sink.end();
}

}  // namespace cnlm::kenlm
