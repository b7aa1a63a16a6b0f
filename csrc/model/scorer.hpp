// A model that scores. A call covers a word or many sentences, so no hot loop has a virtual call in it.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "index/walker.hpp"

namespace cnlm {

// ARPA's stand-in for zero. Hundreds of backoffs in a row could otherwise underflow.
inline constexpr double kLeastProbability = 1e-99;

// All that a model knows of a history. The default is the empty context.
// Two are equal if their suffixes and recent words are.
struct State {
  Suffixes suffixes;
  std::vector<Word> recent;  // The words that the scorer reads itself.
  std::vector<u32> notes;    // What it has found out about them.
};

struct Prediction {
  double probability;
  u32 length;  // Of the longest n-gram that ends in the word and occurs in training, and at least 1.
};

struct Workspace {
  std::vector<Word> tokens;
  Scratch<size_t> sentence_ends;
  Scratch<double> probabilities;
  Scratch<u8> lengths;

  Walker walker;
  Scratch<char> letters;
  Scratch<u64> hashes;
  Scratch<u64> entries;

  // Does what Scorer::encode does, given a function that appends one sentence's words to `tokens`.
  template <class Sentence, class Append>
  void set_sentences(std::span<const Sentence> sentences, bool begin, Append append) {
    tokens.clear();
    size_t* end = sentence_ends.with_room(sentences.size());
    for (const Sentence& sentence : sentences) {
      if (begin) tokens.push_back(kBegin);
      append(sentence);
      tokens.push_back(kEnd);
      *end++ = tokens.size();
    }
  }
};

// It never changes, so any number of threads may query it, each with its own Workspace.
// A <s> where a word should be scores as in lmplz's models: the backoff weights alone.
class Scorer {
 public:
  Scorer() = default;
  Scorer(const Scorer&) = delete;
  Scorer& operator=(const Scorer&) = delete;
  virtual ~Scorer() = default;

  // kUnknown if the word is absent.
  virtual Word find(std::string_view spelling) const = 0;
  // Sets `work.tokens` and `work.sentence_ends`. Each sentence gets a </s>, which keeps it out of the next one's
  // context, and with `begin` a <s>.
  virtual void encode(std::span<const std::string_view> sentences, bool begin, Workspace& work) const = 0;

  // Predicts each of `work.tokens` after those before it, into `work.probabilities` and perhaps `work.lengths`.
  // Nothing is context across a </s>.
  virtual void predict_tokens(Workspace& work, bool with_lengths) const = 0;
  // The same for the last token alone.
  virtual double predict_last(Workspace& work) const = 0;

  virtual const State& sentence_start() const = 0;
  // `after` may be `before`.
  virtual Prediction advance(const State& before, Word word, State& after, Workspace& work) const = 0;

  // Whether a sentence takes so long that batches should be cut small, to let Ctrl-C through.
  virtual bool is_slow() const { return false; }
};

}  // namespace cnlm
