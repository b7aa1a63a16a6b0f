#include "words/vocabulary.hpp"

#include "util/cpu.hpp"
#include "words/same_spelling.hpp"

namespace cnlm {

void Vocabulary::write(Writer& out, Word words, const std::function<std::string_view(Word)>& spelling) {
  Buffer<char> bytes(0, Use::kSparse);
  std::vector<u64> starts(size_t{words} + 1);
  std::vector<Word> slots(size_t{words} * 5 / 4 + 1);  // At most 80% full, and never without a free slot.
  for (Word word = 0; word < words; ++word) {
    const std::string_view spelt = spelling(word);
    bytes.grow_to(starts[word + 1] = starts[word] + spelt.size());
    std::ranges::copy(spelt, bytes.data() + starts[word]);
    size_t i = scale_hash(hash_bytes(spelt), slots.size());
    while (slots[i] != kUnknown) i = (i + 1) % slots.size();
    slots[i] = word;
  }
  out.array(std::move(bytes));
  PackedInts::write(out, starts);
  PackedInts::write(out, slots);
}

Vocabulary::Vocabulary(Reader& in) : bytes_(in.array<char>()), starts_(in), slots_(in) {
  require_intact(starts_.size() > kSpecialWords.size() && starts_.size() <= kMaxWords + 1,
                 "the vocabulary's size is impossible");
}

std::string_view Vocabulary::operator[](Word word) const {
  const auto [start, end] = starts_.pair(word);
  const u64 size = std::min(end - start, u64{kMaxWordBytes});
  return {bytes_.at(start, size), size};
}

Word Vocabulary::find(std::string_view spelling) const {
  size_t i = scale_hash(hash_bytes(spelling), slots_.size());
  for (size_t probes = 0; probes < slots_.size(); ++probes) {
    const u64 word = slots_[i];
    require_intact(word < size(), "a word id is out of range");
    if (word == kUnknown || same_spelling((*this)[static_cast<Word>(word)], spelling)) return static_cast<Word>(word);
    i = i + 1 == slots_.size() ? 0 : i + 1;
  }
  throw_damaged("the vocabulary has no free slot");
}

void Vocabulary::encode(std::string_view text, std::vector<Word>& words) const {
  on_best_cpu([&] { for_each_token(text, [&](std::string_view token) { words.push_back(find(token)); }); });
}

}  // namespace cnlm
