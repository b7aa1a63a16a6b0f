// The training text in the form that the stages read, with its counts and its sizes.
//
// The text is a run of word codes (index/word_code.hpp), with one kEnd between two sentences and one at either end. A
// token's *position* is the offset of its last byte. A <s> is not stored: it has the position of the kEnd before its
// sentence.
#pragma once

#include <vector>

#include "index/text.hpp"
#include "index/word_code.hpp"
#include "jobs/scratch_streams.hpp"
#include "util/runner.hpp"

namespace cnlm {

// The name of the packed text on the scratch store.
inline constexpr const char* kTextInScratch = "text";

// The sizes of a text that the estimates of memory and scratch space depend on.
struct TextSize {
  u64 tokens = 0;  // The number of tokens, counting </s> but not <s>.
  u64 sentences = 0;
  u64 words = 0;                    // The size of the vocabulary.
  u64 word_bytes = 0;               // The total length of the words' spellings.
  u64 bytes = 0;                    // The size of the text as a PackedText.
  bool has_long_sentences = false;  // Whether a sentence may have kMaxOrder tokens or more.

  u64 rows() const { return tokens + sentences; }
};

// The counts of a text's words and sentence lengths, gathered a token at a time.
struct TextCounts {
  // The occurrences of each word, by id. Both <s> and </s> occur once a sentence.
  Buffer<u64> of_words{kSpecialWords.size(), Use::kSparse};
  // The number of sentences of each length, counting </s> but not <s>. The last element takes all longer ones too.
  std::array<u64, kMaxOrder + 1> of_lengths{};
  u64 tokens = 0;      // The number of tokens, counting </s> but not <s>.
  u64 unfinished = 0;  // The number of tokens since the last </s>.

  u64 sentences() const { return of_words[kEnd]; }
  // Returns the text's sizes, with 0 for `word_bytes`, since the spellings are not known here.
  TextSize size() const;

  // Counts the text's next token, which must be within `of_words` and not <s>. A </s> counts its sentence's <s> too.
  void add(Word word) {
    ++of_words[word];
    ++tokens;
    ++unfinished;
    if (word != kEnd) return;
    ++of_words[kBegin];
    ++of_lengths[std::min<u64>(std::exchange(unfinished, 0), kMaxOrder)];
  }
};

// A read-only view of a packed text, which can be read in either direction from any token.
class PackedText {
 public:
  // The position of the opening kEnd. Eight zeros lie before and after the text, so that a load of eight bytes at any
  // token stays in bounds.
  static constexpr u64 kFirst = sizeof(u64);
  static constexpr unsigned kPositionBits = 37;  // Every position fits in so many bits.
  static constexpr u8 kEndByte = 0x80 + kEnd;    // The one-byte code of kEnd, which is in no other word's code.

  // Views, and keeps alive, the bytes that a TextWriter wrote.
  explicit PackedText(Bytes bytes) : bytes_(std::move(bytes)), data_(bytes_.view.data()) {}

  // Returns the position of the last sentence's </s>.
  u64 last() const { return bytes_.view.size() - sizeof(u64) - 1; }
  const u8* data() const { return data_; }
  void prefetch(u64 position) const { prefetch_line(data_ + position); }

  // Returns whether the token at `position` is a kEnd, which is both a </s> and the next sentence's <s>.
  bool is_end(u64 position) const { return data_[position] == kEndByte; }
  // Returns the word at `position`.
  Word at(u64 position) const { return after(before(position)).word(); }
  // Returns the position of the token before the one at `position`.
  u64 before(u64 position) const { return position - WordCode::size_by_last(data_[position]); }
  // Returns the code of the token after the one at `position`. Adding the code's size gives that token's position.
  WordCode after(u64 position) const { return WordCode::at(data_ + position + 1); }
  // Returns the position of the token that the byte at offset `byte` belongs to.
  u64 position_of(u64 byte) const { return byte - 1 + after(byte - 1).size; }

  // Returns the sort key of the context that ends at byte `end`: its last eight bytes, with the nearest as the most
  // significant, and with zeros for any before the sentence's opening kEnd. Keys compare as the contexts do.
  u64 key(u64 end) const {
    const auto bytes = load<u64>(data_ + end - 7);
    return bytes & ~u64{0} << (std::bit_width(ends_of_sentences(bytes) | 0x80) - 8);
  }
  // Returns whether a key reaches the start of its sentence, and so holds all that is left of its context.
  static bool is_whole(u64 key) { return ends_of_sentences(key) != 0; }
  // Compares the contexts that end at two different bytes, looking back `bytes` bytes, rounded up to a multiple of
  // eight. Returns -1 if `a`'s sorts first, 1 if `b`'s does, and 0 if that many bytes do not decide. Contexts that are
  // equal back to the starts of their sentences sort by position.
  int compare(u64 a, u64 b, u64 bytes) const {
    for (u64 back = 0; back < bytes; back += sizeof(u64)) {
      const u64 key_a = key(a - back);
      const u64 key_b = key(b - back);
      if (key_a != key_b) return key_a < key_b ? -1 : 1;
      if (is_whole(key_a)) return a < b ? -1 : 1;
    }
    return 0;
  }

  // Returns passages from all over the text that predict about `wanted` tokens in all, or the whole of a shorter text.
  // `tokens` is the number in the text. The choice and the order are random, but the same on every call.
  std::vector<Passage> sample(u64 tokens, u64 wanted, const Runner& runner) const;

 private:
  // Returns a mask with the top bit set in each of the eight bytes that equals kEndByte.
  static u64 ends_of_sentences(u64 bytes) {
    constexpr u64 kLow = ~WordCode::kLastBytes;
    const u64 differences = bytes ^ (WordCode::kLastBytes >> 7) * kEndByte;
    return ~(((differences & kLow) + kLow) | differences | kLow);
  }
  // Returns the passage that predicts the tokens after position `previous`, up to and including position `last`. Its
  // history is up to kMaxOrder tokens of the same sentence.
  Passage passage(u64 previous, u64 last) const;

  Bytes bytes_;
  const u8* data_;
};

// Writes a packed text to a scratch store, as "text".
class TextWriter {
 public:
  // Begins a text in which `add` will be given ids below `words`.
  TextWriter(ScratchStore& scratch, Word words);

  // Appends tokens and counts them. Each sentence must end in its </s>, and have no <s>.
  void add(std::span<const Word> words);
  // Appends tokens that are already in word codes, without counting them.
  void add_codes(std::span<const u8> codes) { out_.bytes(codes); }
  // Completes the text, and returns the counts of the tokens that `add` was given. Throws std::invalid_argument if a
  // position would not fit in PackedText::kPositionBits.
  TextCounts finish();

 private:
  ScratchWriter out_;
  TextCounts counts_;
};

}  // namespace cnlm
