// A text in word codes, with one kEnd between two sentences and one at either end. A token's position is that of its
// last byte, and a <s> has the position of the kEnd before its sentence.
#pragma once

#include <vector>

#include "index/text.hpp"
#include "index/word_code.hpp"
#include "jobs/scratch_streams.hpp"
#include "util/runner.hpp"

namespace cnlm {

inline constexpr const char* kTextInScratch = "text";

// The sizes that memory and scratch space depend on.
struct TextSize {
  u64 tokens = 0;  // With </s>, and without <s>.
  u64 sentences = 0;
  u64 words = 0;
  u64 word_bytes = 0;  // Of the vocabulary.
  u64 bytes = 0;       // As a PackedText.
  bool has_long_sentences = false;

  u64 rows() const { return tokens + sentences; }
};

struct TextCounts {
  Buffer<u64> of_words{kSpecialWords.size(), Use::kSparse};  // Both <s> and </s> occur once a sentence.
  std::array<u64, kMaxOrder + 1> of_lengths{};               // Sentences by their tokens; the last takes the rest.
  u64 tokens = 0;
  u64 unfinished = 0;  // Tokens since the last </s>.

  u64 sentences() const { return of_words[kEnd]; }
  // Without the letters.
  TextSize size() const;

  void add(Word word) {
    ++of_words[word];
    ++tokens;
    ++unfinished;
    if (word != kEnd) return;
    ++of_words[kBegin];
    ++of_lengths[std::min<u64>(std::exchange(unfinished, 0), kMaxOrder)];
  }
};

class PackedText {
 public:
  static constexpr u64 kFirst = sizeof(u64);  // Zeros lie before and after, so that any token can be loaded.
  static constexpr unsigned kPositionBits = 37;
  static constexpr u8 kEndByte = 0x80 + kEnd;

  explicit PackedText(Bytes bytes) : bytes_(std::move(bytes)), data_(bytes_.view.data()) {}

  u64 last() const { return bytes_.view.size() - sizeof(u64) - 1; }
  const u8* data() const { return data_; }
  void prefetch(u64 position) const { prefetch_line(data_ + position); }

  bool is_end(u64 position) const { return data_[position] == kEndByte; }
  Word at(u64 position) const { return after(before(position)).word(); }
  u64 before(u64 position) const { return position - WordCode::size_by_last(data_[position]); }
  WordCode after(u64 position) const { return WordCode::at(data_ + position + 1); }
  // Of the token that a byte belongs to.
  u64 position_of(u64 byte) const { return byte - 1 + after(byte - 1).size; }

  // The eight bytes that end here, with zeros for those before their last kEnd. Keys compare as contexts do.
  u64 key(u64 end) const {
    const auto bytes = load<u64>(data_ + end - 7);
    return bytes & ~u64{0} << (std::bit_width(ends_of_sentences(bytes) | 0x80) - 8);
  }
  // Whether a key holds all that is left of its context.
  static bool is_whole(u64 key) { return ends_of_sentences(key) != 0; }
  // Compares two contexts by at least so many bytes. Equal whole ones go by position, so 0 means undecided.
  int compare(u64 a, u64 b, u64 bytes) const {
    for (u64 back = 0; back < bytes; back += sizeof(u64)) {
      const u64 key_a = key(a - back);
      const u64 key_b = key(b - back);
      if (key_a != key_b) return key_a < key_b ? -1 : 1;
      if (is_whole(key_a)) return a < b ? -1 : 1;
    }
    return 0;
  }

  // Passages from all over it, with about `wanted` predictions in all, or the whole of a shorter text.
  std::vector<Passage> sample(u64 tokens, u64 wanted, const Runner& runner) const;

 private:
  static u64 ends_of_sentences(u64 bytes) {
    constexpr u64 kLow = ~WordCode::kLastBytes;
    const u64 differences = bytes ^ (WordCode::kLastBytes >> 7) * kEndByte;
    return ~(((differences & kLow) + kLow) | differences | kLow);
  }
  Passage passage(u64 previous, u64 last) const;

  Bytes bytes_;
  const u8* data_;
};

// Puts a PackedText on a scratch store.
class TextWriter {
 public:
  TextWriter(ScratchStore& scratch, Word words);

  // Counts them too. Sentences have their </s>.
  void add(std::span<const Word> words);
  void add_codes(std::span<const u8> codes) { out_.bytes(codes); }
  TextCounts finish();

 private:
  ScratchWriter out_;
  TextCounts counts_;
};

}  // namespace cnlm
