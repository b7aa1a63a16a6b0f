// Each word's class and broad class.
#pragma once

#include <array>

#include "index/index.hpp"
#include "index/text.hpp"
#include "methods/skipgram/pattern.hpp"
#include "simd/lanes.hpp"

namespace cnlm {

inline constexpr u32 kMostClasses = 4096;

// Classes while they are being induced.
class ClassInduction {
 public:
  // More text can support more classes.
  static u32 suited_to(const Index& index);
  // With 0 classes there are none.
  explicit ClassInduction(u32 classes);

  // A second call goes on from the classes of the first.
  void learn(const Text& text, u32 words, const Runner& runner);
  // `index` is that of the last text.
  void write(Writer& out, const Index& index) const;

 private:
  u32 count_;
  u32 broad_count_;
  std::vector<u16> of_word_;
  std::vector<u16> broad_of_class_;
};

class WordClasses {
 public:
  // A word in every View.
  using Symbols = std::array<u32, 4>;

  WordClasses(Reader& in, const Index& index);

  // The number of symbols in a view.
  u32 size(View view) const { return sizes_[static_cast<size_t>(view)]; }

  u32 class_of(Word word) const { return of_word_[word]; }
  u32 broad_class_of(u32 fine) const { return broad_of_class_[fine]; }
  Symbols operator[](Word word) const {
    if (size(View::kClass) == 0) return {0, 0, 0, word};
    const u32 fine = of_word_[word];
    return {0, broad_of_class_[fine], fine, word};
  }

  // The sum of `weight` over the words of a class or broad class.
  double total_weight(View view, u32 symbol) const {
    return (view == View::kClass ? weights_ : broad_weights_)[symbol];
  }
  // A word's share of its class is in proportion to this, from its counts at the root.
  static double weight(u32 count, u32 extensions) {
    return count == 0 ? 0 : extensions - kDiscount + kRepeatShare * (count - extensions);
  }
  CNLM_INLINE static Lanes weights(const IntLanes& counts, const IntLanes& extensions) {
    const Lanes repeats = static_cast<float>(kRepeatShare) * to_real(counts - extensions);
    return counts == 0 ? Lanes{} : to_real(extensions) - static_cast<float>(kDiscount) + repeats;
  }

 private:
  static constexpr double kDiscount = 0.3;
  static constexpr double kRepeatShare = 0.2;

  Array<u16> of_word_;
  Array<u16> broad_of_class_;
  Array<double> weights_;
  Array<double> broad_weights_;
  Symbols sizes_;
};

}  // namespace cnlm
