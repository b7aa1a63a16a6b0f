// What a document has said so far, as eight guesses at its next word, and inputs to how far each can be trusted.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "document/undoable_map.hpp"
#include "scoring/scorer.hpp"
#include "simd/lanes.hpp"

namespace cnlm {

// Each guess is a distribution over the words that the document has. The first four are of the words alone, at
// several rates of forgetting. Then come the followers of the last word, the two latest followers of the last pair of
// words, the last word's latest follower, and the word after the longest match with the earlier text.
struct GateInputs {
  static constexpr size_t kFeatureRows = 3;

  // These two never depend on the word to come.
  std::array<LaneArray, kFeatureRows> features;
  LaneArray made;    // 1 for a guess that there is, else 0.
  LaneArray shares;  // The word's probability in each.
  double model_probability;
};

class DocumentMemory {
 public:
  // The most that `add` takes: few enough that their inputs stay in the cache.
  static constexpr size_t kTokensAtOnce = 64;

  // Takes the ids of <s> and </s>. Neither <s> nor the unknown word is ever guessed.
  DocumentMemory(Word begin, Word end);

  std::span<const TokenProbability> tokens() const { return std::span(tokens_).first(present_.now); }
  // Every word that a guess can hold.
  std::vector<Word> words() const;
  // A model that lacks <s> gives it the unknown word's id.
  bool is_begin(Word word) const { return word == begin_ && word != kUnknown; }
  bool is_end(Word word) const { return word == end_; }

  // The inputs to a next word, but for the model's probability.
  GateInputs inputs_to(Word word) const;
  // Sets the inputs to each token, and then remembers it. None may be <s>.
  void add(std::span<const TokenProbability> tokens, std::span<GateInputs> inputs);
  void begin_sentence() { present_.in_sentence = 0; }
  void forget_context();

  // What is added after a mark can be taken back.
  void mark();
  void take_back();

 private:
  static constexpr size_t kRates = 4;
  using Rates = std::array<float, kRates>;

  struct WordRecord {
    static u64 hash(Word word) { return word * kGoldenRatio; }

    Rates weights;  // As of `end`.
    Word key;
    u32 end;  // The position after its last occurrence, or 0.

    // These are of its followers.
    double total_weight;
    u32 total;
    u32 types;
    float likelihood;  // The sum of what the model gave them.
    float credit;      // The sum of the shares of them that it had from its own guess.
  };
  struct PairRecord {
    static u64 hash(u64 key) { return key * kGoldenRatio; }

    u64 key;
    float weight;  // As a follower of its first word.
    u32 count;
    std::array<u32, 2> ends;  // Of its last two occurrences.
  };
  // All that changes with every token. A position of 0 is none.
  struct Present {
    std::array<double, kRates> totals{};
    LaneArray credits{};  // Running means of the shares of tokens that guesses had.
    u32 now = 1;
    u32 in_sentence = 0;
    u32 word = 0;  // The last word's record.
    // Of the earlier occurrences of the last word and pair.
    u32 after_word = 0;
    std::array<u32, 2> after_pair{};
    u32 pair_count = 0;
    u32 copied = 0;  // The position that the longest match with the earlier text goes on at.
    u32 match_length = 0;
  };

  void describe(const Present& present, Word word, const WordRecord& own, const PairRecord& pair,
                GateInputs& inputs) const;
  void add(Present& present, const TokenProbability& token, GateInputs& inputs);
  void follow_match(Present& present) const;

  Word begin_;
  Word end_;
  std::vector<TokenProbability> tokens_;  // With room to spare.
  UndoableMap<WordRecord> words_;
  UndoableMap<PairRecord> pairs_;
  Present present_;
  Present marked_;
};

}  // namespace cnlm
