#include "words/word_set.hpp"

#include <stdexcept>
#include <string>

#include "words/same_spelling.hpp"

namespace cnlm {
namespace {

// Returns the high 32 bits of a spelling's hash, made odd so that the tag is never a free slot's 0.
u32 tag_of(std::string_view spelling) { return static_cast<u32>(hash_bytes(spelling) >> 32) | 1; }
// Returns the slot where the search for `tag` starts. It depends on the tag alone, so growing needs no spellings.
size_t home_of(u32 tag, size_t slots) { return u64{tag} * slots >> 32; }

// The size of a new set's hash table. It must be a power of two, since probing wraps round with a mask.
constexpr size_t kFirstSetSlots = 1024;

}  // namespace

WordSet::WordSet() : starts_(1), slots_(kFirstSetSlots) {
  for (const std::string_view special : kSpecialWords) insert(special);
}

size_t WordSet::slot_of(std::string_view spelling, u32 tag) const {
  for (size_t i = home_of(tag, slots_.size());; i = (i + 1) & (slots_.size() - 1)) {
    const Slot slot = slots_[i];
    if (slot.tag == 0 || (slot.tag == tag && same_spelling((*this)[slot.word], spelling))) return i;
  }
}

Word WordSet::find(std::string_view spelling) const {
  const Slot slot = slots_[slot_of(spelling, tag_of(spelling))];
  return slot.tag == 0 ? kAbsent : slot.word;
}

void WordSet::find(std::span<const std::string_view> spellings, Word* words) const {
  // Each loop prefetches what the next reads: the slot, the spelling's offset, and the spelling. The first slot with
  // the right tag is taken as a guess, and the last loop searches properly where the guess was wrong.
  std::array<u32, kWordsAtOnce> tags;  // NOLINT(*-member-init)
  for (size_t i = 0; i < spellings.size(); ++i)
    prefetch_line(&slots_[home_of(tags[i] = tag_of(spellings[i]), slots_.size())]);
  for (size_t i = 0; i < spellings.size(); ++i) {
    size_t place = home_of(tags[i], slots_.size());
    while (slots_[place].tag != tags[i] && slots_[place].tag != 0) place = (place + 1) & (slots_.size() - 1);
    prefetch_line(&starts_[words[i] = slots_[place].word]);
  }
  for (size_t i = 0; i < spellings.size(); ++i) prefetch_line(bytes_.data() + starts_[words[i]]);
  for (size_t i = 0; i < spellings.size(); ++i) {
    if (!same_spelling((*this)[words[i]], spellings[i])) words[i] = find(spellings[i]);
  }
}

Word WordSet::insert(std::string_view spelling) {
  const u32 tag = tag_of(spelling);
  Slot& slot = slots_[slot_of(spelling, tag)];
  if (slot.tag != 0) return slot.word;
  if (spelling.size() > kMaxWordBytes) {
    throw std::invalid_argument("a token of " + std::to_string(spelling.size()) + " bytes is past the limit of " +
                                std::to_string(kMaxWordBytes) +
                                "; split the text into words, or use the char tokenizer");
  }
  if (size() == kMaxWords) {
    throw std::invalid_argument("the vocabulary is past the limit of " + std::to_string(kMaxWords) +
                                " words; replace rare words with <unk>");
  }
  const Word word = size();
  bytes_.grow_to(bytes_.size() + spelling.size());
  std::ranges::copy(spelling, bytes_.data() + starts_[word]);
  starts_.push_back(bytes_.size());
  slot = {tag, word};
  if (size_t{size()} * 2 > slots_.size()) grow();
  return word;
}

void WordSet::grow() {
  Buffer<Slot> larger(2 * slots_.size());
  for (const Slot slot : slots_) {
    if (slot.tag == 0) continue;
    size_t i = home_of(slot.tag, larger.size());
    while (larger[i].tag != 0) i = (i + 1) & (larger.size() - 1);
    larger[i] = slot;
  }
  slots_ = std::move(larger);
}

}  // namespace cnlm
