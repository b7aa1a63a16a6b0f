// Learns, stores and looks up each word's class and broad class. A broad class is a union of classes.
#pragma once

#include <array>

#include "index/index.hpp"
#include "index/text.hpp"
#include "methods/skipgram/pattern.hpp"
#include "simd/lanes.hpp"

namespace cnlm {

// The most classes that the user can ask for.
inline constexpr u32 kMostClasses = 4096;

// Learns classes and broad classes from a text, and writes them for WordClasses to read.
class ClassInduction {
 public:
  // Returns the default number of classes for the text of `index`. More text can support more classes.
  static u32 suited_to(const Index& index);
  // Prepares to learn so many classes, and one more for <s> and </s>. With 0, the model has no classes at all.
  explicit ClassInduction(u32 classes);

  // Clusters the words of `text` into classes, and those into broad classes. `words` is the size of the vocabulary. A
  // second call goes on from the classes of the first.
  void learn(const Text& text, u32 words, const Runner& runner);
  // Writes the classes, with the total weight of each from the counts in `index`, which indexes the text that the model
  // counts.
  void write(Writer& out, const Index& index) const;

 private:
  u32 count_;  // The number of classes, including that of <s> and </s>.
  u32 broad_count_;
  std::vector<u16> of_word_;
  std::vector<u16> broad_of_class_;
};

// The word classes of a trained model, read in place from its file.
class WordClasses {
 public:
  // A word's symbol in each View: 0 for a skip, then its broad class, its class, and its id.
  using Symbols = std::array<u32, 4>;

  // Reads what `ClassInduction::write` wrote.
  WordClasses(Reader& in, const Index& index);

  // Returns the number of distinct symbols in a view. For the two kinds of class, it is 0 if the model has no classes.
  u32 size(View view) const { return sizes_[static_cast<size_t>(view)]; }

  // These two may be called only if the model has classes.
  u32 class_of(Word word) const { return of_word_[word]; }
  u32 broad_class_of(u32 fine) const { return broad_of_class_[fine]; }
  // Returns a word's symbol in each View. If the model has no classes, both of the word's classes are 0.
  Symbols operator[](Word word) const {
    if (size(View::kClass) == 0) return {0, 0, 0, word};
    const u32 fine = of_word_[word];
    return {0, broad_of_class_[fine], fine, word};
  }

  // Returns the sum of `weight` over the words of a class or a broad class, as `view` says.
  double total_weight(View view, u32 symbol) const {
    return (view == View::kClass ? weights_ : broad_weights_)[symbol];
  }
  // Returns a word's weight, from its count and m at the root. Its share of its class is in proportion to that weight.
  static double weight(u32 count, u32 continuation_count) {
    return count == 0 ? 0 : continuation_count - kDiscount + kRepeatShare * (count - continuation_count);
  }
  // Returns `weight` for eight words, in single precision.
  CNLM_INLINE static Lanes weights(const IntLanes& counts, const IntLanes& continuation_count) {
    const Lanes repeats = static_cast<float>(kRepeatShare) * to_real(counts - continuation_count);
    return counts == 0 ? Lanes{} : to_real(continuation_count) - static_cast<float>(kDiscount) + repeats;
  }

 private:
  // A word's weight is its discounted customers at the root, with this fixed discount and this fixed β.
  static constexpr double kDiscount = 0.3;
  static constexpr double kRepeatShare = 0.2;

  Array<u16> of_word_;
  Array<u16> broad_of_class_;
  Array<double> weights_;
  Array<double> broad_weights_;
  Symbols sizes_;
};

}  // namespace cnlm
