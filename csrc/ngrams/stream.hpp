// The one form in which a backoff model's n-grams travel. A source writes them to a sink, and a filter makes one source
// from another, so any of them combine.
//
// A stream is a header, and then the n-grams of each length in turn, from the unigrams up. The unigrams are the
// header's words, in order of id. Longer n-grams come in any order, and a source that reads a file may repeat one, or
// leave out its prefix or its suffix.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "util/runner.hpp"
#include "words/word.hpp"

namespace cnlm {

// The log10 backoff weight of an n-gram that no longer n-gram is known to begin with, so that a state may forget it.
// As in KenLM, only its sign tells it from the zero weight of an n-gram that is a context.
inline constexpr float kDeadEnd = -0.0F;

// ARPA's stand-in for a probability of zero. Hundreds of backoffs in a row could otherwise underflow.
inline constexpr double kLeastProbability = 1e-99;

// An n-gram's probability after its context, and its own backoff weight as a context, both as log10.
struct Log10Weights {
  double probability;
  double backoff = kDeadEnd;

  // Takes the logarithms of a probability and a backoff weight.
  static Log10Weights of(double probability, double backoff) {
    return {std::log10(std::min(1.0, std::max(kLeastProbability, probability))),
            backoff == 1 ? kDeadEnd : std::log10(std::max(kLeastProbability, backoff))};
  }
};

// Some n-grams of one length.
struct NgramBatch {
  size_t length = 0;
  std::vector<Word> words{};            // The n-grams end to end, each with its oldest word first.
  std::vector<Log10Weights> weights{};  // One for each n-gram.
  std::vector<u64> lines{};             // For each n-gram, its line in the file that is being read. Else it is empty.

  size_t size() const { return words.size() / length; }
  std::span<const Word> ngram(size_t i) const { return std::span(words).subspan(i * length, length); }
};

// What a sink is told before the first n-gram.
struct NgramHeader {
  // The spelling of each word, by id. Id 0 is the unknown word, as <unk> or <UNK>. <s> and </s> may have any ids, or be
  // absent.
  std::vector<std::string_view> words;
  // The number of n-grams of each length, from 1. A file may claim too many, and then its stream throws before the end.
  std::vector<u64> counts;
  // Whether the weights were stored as floats, so that a sink can keep them exactly in fewer digits.
  bool is_single_precision = false;
  // Whether the unknown word was in the source's file. If not, its unigram holds only the score that stands in for it.
  bool lists_unknown = true;
  // A sink that passes over a repeated n-gram calls this with the n-gram's line, if its batch has lines.
  std::function<void(u64 line)> report_duplicate{};
};

// Takes a stream of n-grams: one call to `begin`, any number to `add`, and one to `end`, all from one thread.
class NgramSink {
 public:
  NgramSink() = default;
  NgramSink(const NgramSink&) = delete;
  NgramSink& operator=(const NgramSink&) = delete;
  virtual ~NgramSink() = default;

  // What a sink has a use for. A source may save work by leaving out the rest, or may write it all the same.
  struct Wants {
    size_t order = kMaxOrder;  // The length of the longest n-grams.
    bool weights = true;
  };
  virtual Wants wants() const { return {}; }

  // Starts the stream. The header stays valid until `end` has returned.
  virtual void begin(const NgramHeader& header) = 0;
  // Takes the next batches, which are all of one length. Several come at once so that the sink can share them among
  // threads.
  virtual void add(std::span<const NgramBatch> batches) = 0;
  // Finishes the stream. If the source fails, this is never called.
  virtual void end() = 0;
};

// Writes a whole stream to a sink, using the runner's threads and reporting its progress there.
using NgramSource = std::function<void(NgramSink& sink, const Runner& runner)>;

// Gives a sink the next `count` n-grams of one length. They are made a batch at a time on the runner's threads, by
// `fill(begin, end, batch)`, which appends those numbered from `begin` to before `end`.
void write_batches(size_t length, u64 count, const std::function<void(u64 begin, u64 end, NgramBatch& batch)>& fill,
                   NgramSink& sink, const Runner& runner);

// Gathers n-grams that come one at a time into batches for a sink. Call `flush` before the length changes, and at the
// end.
class NgramBatcher {
 public:
  explicit NgramBatcher(NgramSink& sink) : sink_(sink) {}

  void add(std::span<const Word> ngram, Log10Weights weights);
  // Passes the sink all the n-grams that are waiting.
  void flush();

 private:
  NgramSink& sink_;
  std::vector<NgramBatch> batches_;
};

}  // namespace cnlm
