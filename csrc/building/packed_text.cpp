#include "building/packed_text.hpp"

#include <stdexcept>

#include "util/random.hpp"

namespace cnlm {

TextSize TextCounts::size() const {
  TextSize size{tokens, sentences(), of_words.size(), 0, 0, of_lengths.back() > 0};
  for (Word word = 0; word < of_words.size(); ++word)
    size.bytes += word == kBegin ? 0 : of_words[word] * WordCode::size_of(word);
  return size;
}

Passage PackedText::passage(u64 previous, u64 last) const {
  u64 start = previous;
  size_t context = 1;
  for (; !is_end(start) && context < kMaxOrder; ++context) start = before(start);
  Passage passage{{is_end(start) ? kBegin : at(start)}, context};
  for (; start < last; start += after(start).size) passage.tokens.push_back(after(start).word());
  return passage;
}

std::vector<Passage> PackedText::sample(u64 tokens, u64 wanted, const Runner& runner) const {
  std::vector<Passage> passages;
  Random random(0);
  for (u64 previous = kFirst, stretches = 0; previous < last();) {
    constexpr u64 kStretchesPerReport = 1 << 16;
    if (++stretches % kStretchesPerReport == 0) runner.report("sampling the text", previous, last());
    // A passage runs to the end of its sentence, or for kLongestStretch tokens if that comes first.
    const void* found = std::memchr(data_ + previous + 1, kEndByte, std::min<u64>(kLongestStretch, last() - previous));
    u64 end = found == nullptr ? previous : static_cast<const u8*>(found) - data_;
    for (size_t count = 0; found == nullptr && count < kLongestStretch && (count == 0 || !is_end(end)); ++count)
      end += after(end).size;
    if (random.below(tokens + 1) < wanted) passages.push_back(passage(previous, end));
    previous = end;
  }
  random.shuffle(std::span(passages));
  return passages;
}

TextWriter::TextWriter(ScratchStore& scratch, Word words) : out_(scratch, kTextInScratch, Use::kDense) {
  counts_.of_words.grow_to(words);
  out_.value(u64{0});
  out_.value(PackedText::kEndByte);
}

void TextWriter::add(std::span<const Word> words) {
  for (const Word word : words) {
    const WordCode code = WordCode::of(word);
    out_.low_bytes(code.bytes, code.size);
    counts_.add(word);
  }
}

TextCounts TextWriter::finish() {
  out_.value(u64{0});
  if (out_.size() >> PackedText::kPositionBits != 0)
    throw std::invalid_argument("the text is past the limit of 128 GiB as word ids; train on a part of it");
  out_.close();
  return std::move(counts_);
}

}  // namespace cnlm
