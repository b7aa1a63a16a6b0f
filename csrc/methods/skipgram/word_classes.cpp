#include "methods/skipgram/word_classes.hpp"

#include <cmath>
#include <numeric>

#include "index/walker.hpp"
#include "methods/skipgram/clustering.hpp"

namespace cnlm {
namespace {

// The most passes of exchange clustering over the words: from a fresh start, and from the classes of an earlier text.
constexpr size_t kFirstPasses = 4;
constexpr size_t kLaterPasses = 2;
// The mean number of classes in a broad class.
constexpr u32 kClassesInBroadClass = 6;

}  // namespace

u32 ClassInduction::suited_to(const Index& index) {
  // The number grows as the square root of the tokens, and leaves a class at least a few words on average.
  constexpr double kRootPerClass = 5;
  constexpr u32 kFewestWordsPerClass = 4;
  constexpr u32 kFewestByDefault = 2;
  constexpr u32 kMostByDefault = 500;
  const auto by_text = static_cast<u32>(std::sqrt(index.predicted_tokens()) / kRootPerClass);
  return std::clamp(std::min(by_text, index.vocabulary().size() / kFewestWordsPerClass), kFewestByDefault,
                    kMostByDefault);
}

// Both counts include one more class, for the ends of sentences.
ClassInduction::ClassInduction(u32 classes)
    : count_(classes == 0 ? 0 : classes + 1),
      broad_count_(classes == 0 ? 0 : static_cast<u32>(ceil_div(classes, kClassesInBroadClass)) + 1) {}

void ClassInduction::learn(const Text& text, u32 words, const Runner& runner) {
  if (count_ == 0) return;
  const size_t passes = of_word_.empty() ? kFirstPasses : kLaterPasses;
  const Bigrams bigrams(text, words);
  cluster(bigrams, kEnd, count_, passes, of_word_, runner);
  of_word_[kBegin] = of_word_[kEnd];
  cluster(Bigrams(bigrams, of_word_, count_), 0, broad_count_, 2 * passes, broad_of_class_, runner);
}

void ClassInduction::write(Writer& out, const Index& index) const {
  std::vector<double> weights(count_);
  std::vector<double> broad_weights(broad_count_);
  std::vector<Word> words(of_word_.size());
  std::iota(words.begin(), words.end(), 0);
  Walker walker;
  for (const Level& root : walker.try_each(index, {}, words)) {
    const double weight = WordClasses::weight(root.count, root.continuation_count);
    weights[of_word_[root.query]] += weight;
    broad_weights[broad_of_class_[of_word_[root.query]]] += weight;
  }
  out.array(of_word_);
  out.array(broad_of_class_);
  out.array(weights);
  out.array(broad_weights);
}

WordClasses::WordClasses(Reader& in, const Index& index)
    : of_word_(in.array<u16>()),
      broad_of_class_(in.array<u16>()),
      weights_(in.array<double>()),
      broad_weights_(in.array<double>()),
      sizes_{1, static_cast<u32>(broad_weights_.size()), static_cast<u32>(weights_.size()), index.vocabulary().size()} {
}

}  // namespace cnlm
