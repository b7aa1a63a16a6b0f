// Remembers what a document has said so far. From that it makes eight guesses at the next word, and features that tell
// the gates how far each guess can be trusted.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "document/undoable_map.hpp"
#include "scoring/scorer.hpp"
#include "simd/lanes.hpp"

namespace cnlm {

// All that the gates need to predict one token. A guess is a distribution over the words that the document has had, and
// each guess has a lane of `made` and `shares`:
//   0-3  the words alone, forgotten at four different rates
//   4    the followers of the last word, favouring the recent
//   5    the two latest followers of the last pair of words
//   6    the last word's latest follower
//   7    the word after the longest match with the earlier text
struct GateInputs {
  static constexpr size_t kFeatureVectors = 3;

  // The network's inputs, which DocumentMemory::describe lists. Like `made`, they never depend on the word to come.
  std::array<LaneArray, kFeatureVectors> features;
  LaneArray made;            // 1 for each guess that the history allows, and 0 for the others.
  LaneArray shares;          // The word's probability under each guess.
  double model_probability;  // The word's probability under the model alone.
};

// The tokens of a document, with running counts of its words and pairs of words. A token costs two hash look-ups.
// Positions count tokens from 1, and position 0 stands for none.
class DocumentMemory {
 public:
  // The most tokens that one call of `add` takes: few enough that their inputs stay in the cache.
  static constexpr size_t kTokensAtOnce = 64;

  // Makes an empty memory, given the model's ids of <s> and </s>. Neither <s> nor the unknown word is ever guessed.
  DocumentMemory(Word begin, Word end);

  // Returns the tokens so far, with the model's probabilities, after a placeholder at position 0.
  std::span<const TokenProbability> tokens() const { return std::span(tokens_).first(present_.now); }
  // Returns the document's distinct words but the unknown word, which are all the words that a guess can hold.
  std::vector<Word> words() const;
  // Returns whether a word is <s>. A model that lacks <s> gives it the unknown word's id, and then no word is.
  bool is_begin(Word word) const { return word == begin_ && word != kUnknown; }
  bool is_end(Word word) const { return word == end_; }

  // Returns the inputs that `word` would have as the next token. The caller must set their `model_probability`.
  GateInputs inputs_to(Word word) const;
  // Appends tokens that the model has scored, and sets `inputs[i]` to the inputs that `tokens[i]` had just before it
  // was appended. No token may be <s>.
  void add(std::span<const TokenProbability> tokens, std::span<GateInputs> inputs);
  // Restarts the count of tokens in the sentence. The last words remain the context of the next token.
  void begin_sentence() { present_.in_sentence = 0; }
  // Makes the next token follow no word, pair or match. The counts of the earlier text are kept.
  void forget_context();

  // Sets the point that `take_back` returns to, in place of any earlier mark.
  void mark();
  // Undoes everything since the last `mark`.
  void take_back();

 private:
  // The number of guesses from the words alone, each with its own rate of forgetting.
  static constexpr size_t kRates = 4;
  using Rates = std::array<float, kRates>;

  // What the document has shown of one word, and of the tokens that followed it.
  struct WordRecord {
    static u64 hash(Word word) { return word * kGoldenRatio; }

    Rates weights;  // The word's weight in each guess from the words alone, as it was at position `end`.
    Word key;
    u32 end;  // The position after the word's last occurrence, or 0.

    // The other fields sum over the tokens that followed the word, leaving out unknown words.
    double total_weight;  // The sum of the `weight` of the pairs that begin with the word.
    u32 total;            // The number of those tokens.
    u32 types;            // The number of distinct words among them.
    float likelihood;     // The sum of the model's probabilities for them.
    float credit;         // The sum of the credit that the guess from this word's followers earned on them.
  };
  // What the document has shown of one pair of adjacent words.
  struct PairRecord {
    static u64 hash(u64 key) { return key * kGoldenRatio; }

    u64 key;       // The first word's id in the high half, and the second's in the low half.
    float weight;  // The second word's weight among the followers of the first.
    u32 count;
    std::array<u32, 2> ends;  // The positions after the pair's last two occurrences, latest first.
  };
  // The running values that change with every token. They are kept together so that a mark can copy them.
  struct Present {
    std::array<double, kRates> totals{};  // The sum of all words' weights, in each guess from the words alone.
    LaneArray credits{};                  // A running mean of the credit that each guess earned on a token.
    u32 now = 1;                          // The position of the next token.
    u32 in_sentence = 0;                  // The number of tokens since the sentence began.
    u32 word = 0;                         // The index of the last word's record in `words_`, or 0 for no context.
    u32 after_word = 0;                   // The position after the previous occurrence of the last word.
    std::array<u32, 2> after_pair{};      // The positions after the last pair's two previous occurrences.
    u32 pair_count = 0;                   // The number of previous occurrences of the last pair.
    u32 copied = 0;                       // The position after the longest match with the earlier text.
    u32 match_length = 0;                 // That match's length in tokens, up to kLongestMatch.
  };

  // Writes the raw counts and weights for predicting `word` into `inputs`, for `finish_inputs` to scale. `own` is the
  // word's record, and `pair` is the record of the last word followed by `word`.
  void describe(const Present& present, Word word, const WordRecord& own, const PairRecord& pair,
                GateInputs& inputs) const;
  // Writes one token's raw inputs, and then updates the records and `present` to include the token.
  void add(Present& present, const TokenProbability& token, GateInputs& inputs);
  // Updates `copied` and `match_length` after a token. A match of two or more tokens is followed for as long as it
  // holds. Otherwise the previous occurrence of the last pair takes over, or failing that, of the last word.
  void follow_match(Present& present) const;

  Word begin_;
  Word end_;
  std::vector<TokenProbability> tokens_;  // Indexed by position. Those from `present_.now` on are spare room.
  UndoableMap<WordRecord> words_;
  UndoableMap<PairRecord> pairs_;
  Present present_;
  Present marked_;  // The value of `present_` at the last mark.
};

}  // namespace cnlm
