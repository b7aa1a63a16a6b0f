// The n-grams of an index, with what a method makes of each.
#pragma once

#include "index/unpacked.hpp"
#include "methods/method.hpp"

namespace cnlm {

struct Estimate {
  double probability;
  double own;      // The part of it that does not come from the shorter context.
  double backoff;  // Its weight as a context, or 1 if it is none.
};

// N-grams of one length.
struct EstimateBatch {
  size_t length = 0;
  std::vector<Word> words;  // End to end.
  std::vector<Estimate> estimates;

  size_t size() const { return words.size() / length; }
  std::span<const Word> ngram(size_t i) const { return std::span(words).subspan(i * length, length); }
};

class Estimates {
 public:
  // Both must outlive it.
  Estimates(const Index& index, const BackoffMethod& method, const Runner& runner = {})
      : index_(index), method_(method), unpacked_(index, runner) {}

  const Index& index() const { return index_; }

  // Visits the n-grams of one length that pass the filter, in order of their ids, several batches at a time. Every
  // word is a unigram, even if it does not occur.
  void for_each(size_t length, const Unpacked::NgramFilter& filter, const Runner& runner,
                const std::function<void(std::span<const EstimateBatch>)>& visit) const;

 private:
  void estimate(EstimateBatch& batch) const;

  const Index& index_;
  const BackoffMethod& method_;
  Unpacked unpacked_;
};

}  // namespace cnlm
