// What a document has said so far, as several guesses at its next word, and clues to how far each can be trusted.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "index/word.hpp"
#include "model/class_affinities.hpp"

namespace cnlm {

// A token, with what the model made of it.
struct SeenToken {
  Word word;
  u32 length;  // As in TokenScore.
  double probability;
};

// Each guess is a distribution over the words that the document has. The first row's are of the words alone, at
// several rates of forgetting; the second row's are of the followers of contexts.
using Guesses = std::array<Row, 2>;

struct Clues {
  static constexpr size_t kFeatureRows = 5;

  // These two never depend on the word to come.
  std::array<Row, kFeatureRows> features;
  Guesses made;    // 1 for a guess that there is, else 0.
  Guesses shares;  // The word's probability in each.
  double model_probability;
};

class DocumentMemory {
 public:
  // Neither the unknown word nor `begin`, the id of <s>, is ever guessed.
  DocumentMemory(Word begin, const ClassAffinities* affinities);

  std::span<const SeenToken> tokens() const { return tokens_; }
  // Every word that a guess can hold.
  std::vector<Word> words() const;

  // Sets the features and `made`.
  void describe(Clues& clues) const;
  Guesses shares_of(Word word) const;
  // Sets all the clues to each token, and then remembers it.
  void add(std::span<const SeenToken> tokens, std::span<Clues> clues);
  void begin_sentence();
  void forget_context();

  // What is added after a mark can be taken back.
  void mark();
  void take_back();

 private:
  // The last one, two and three words, and the word before the last.
  static constexpr size_t kContexts = 4;
  static constexpr size_t kSkipping = 3;
  // The first few guesses from words alone are weighted by how well each word's class suits the last word's.
  static constexpr size_t kByClass = 2;
  // The record of what has not occurred.
  static constexpr u32 kNothing = 0;

  // An n-gram: as a follower of its context, and as a context. After a single word's comes that of the word
  // with a skip.
  struct Gram {
    u64 key;
    double total_weight;
    float weight;
    u32 count;
    u32 total;
    u32 types;
    u32 last_follower;  // A position.
    u32 recency;        // For a single word, its place in `recencies_`.
    float likelihood;   // The sum of what the model gave its followers.
    float credit;       // The sum of the shares of them that it had from its own guess.
  };
  struct Recency {
    Row weights;
    u32 position;  // They are as of here.
    Word word;
  };
  // All that changes with every token.
  struct Present {
    std::array<u32, kContexts> contexts{};
    u32 next_skipping = kNothing;
    std::array<double, kLanes> recency_totals{};
    std::vector<std::array<Row, kByClass>> class_totals;
    std::array<float, kByClass> class_scales{1, 1};  // Those decay by these alone.
    Row suited_totals{};  // The totals with that weighting.
    Row credits{};        // Running means of the shares of tokens that guesses had.
    u32 copied = 0;       // The position that the longest match with the earlier text goes on at.
    u32 match_length = 0;
    u32 context_length = 0;
  };

  bool is_guessed(Word word) const { return word != kUnknown && word != begin_; }
  void make_room(size_t tokens);
  void prefetch(std::span<const SeenToken> tokens) const;
  void add(const SeenToken& token, Clues& clues);
  size_t class_of(Word word) const { return word < affinities_->class_of.size() ? affinities_->class_of[word] : 0; }
  size_t slot_of(u64 key) const;
  // A new key takes `records`.
  u32 find_or_add(u64 key, u32 records = 1);
  Gram& to_change(u32 gram);
  u64 key_after(size_t context, Word word) const;
  Row recency_of(const Gram& unigram) const;
  Guesses shares_of(Word word, const Gram& unigram, const std::array<u32, kContexts>& followers) const;
  Row note_recency(const SeenToken& token, Gram& unigram);
  void note_classes(Word word, const Row& added);
  void follow_match(Word word);

  Word begin_;
  const ClassAffinities* affinities_;
  std::vector<SeenToken> tokens_;
  // These have room for the tokens in hand, so that adding needs no branch.
  std::vector<Gram> grams_;
  u32 gram_count_ = 1;
  std::vector<u32> slots_;
  std::vector<Recency> recencies_;
  Present present_;

  // The way back to the mark.
  Present marked_;
  size_t marked_tokens_ = 0;
  u32 marked_grams_ = 0;
  size_t marked_recencies_ = 0;
  std::vector<std::pair<u32, Gram>> old_grams_;
  size_t old_gram_count_ = 0;
  std::vector<std::pair<u32, Recency>> old_recencies_;
};

}  // namespace cnlm
