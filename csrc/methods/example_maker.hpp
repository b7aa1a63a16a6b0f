// Turns each token of a passage into the examples that a fit learns from.
//
// Leaving a token out of text that repeats leaves its copies in, so a fit would learn that a long match is never wrong.
// Such text therefore gives three kinds of example, and one set of weights must serve them all.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "methods/copies/copies.hpp"
#include "methods/method.hpp"
#include "util/random.hpp"

namespace cnlm {

// Says how an example's counts were changed from those in the index.
enum class ExampleKind : u8 {
  kAsFound,  // The token's copies stay in the counts, as for a test text that repeats like the training text.
  kNew,      // The token's copies are left out of the counts too, as for new text.
  kEscape,   // The token is made never to have followed its longer contexts, which a closed grammar never shows.
};

// One token to predict in a fit, given as the counts along its path.
struct Example {
  std::span<const Level> path;  // The levels from the root down. There is at least one.
  ExampleKind kind;
  float weight;  // Relative to other examples of the same kind. ExampleBalance weighs the kinds.
};

// Makes the examples of one passage after another. A token of dev text gives one example, with its counts unchanged. A
// token of the training text is usually left out of its own counts.
class ExampleMaker {
 public:
  // `training` must outlive the maker.
  explicit ExampleMaker(const Training& training) : training_(training) {}

  // Starts on a passage, which must outlive the calls of `make` for its tokens. `seed` sets the random choices, and
  // should differ between passages.
  void begin(const Passage& passage, u64 seed);
  // Returns up to three examples for the passage's token at `position`, given that token's `path` from the index. They
  // last until the next call, and may point into `path`.
  std::span<const Example> make(size_t position, std::span<const Level> path);

 private:
  static constexpr size_t kKinds = 3;

  // Copies `path` into the buffer for examples of this kind, and returns the copy, for the caller to change.
  std::span<Level> copy_for(ExampleKind kind, std::span<const Level> path);
  // Appends an example to `examples_`, unless its path is empty.
  void add(std::span<const Level> path, ExampleKind kind, double weight);
  // Each of these three makes an example of its kind from a token's unchanged `path`, and appends it. There may be
  // none.
  void add_as_found(std::span<const Level> path, double weight);
  void add_new(size_t position, std::span<const Level> path, double weight);
  void add_escape(std::span<const Level> path, double weight);

  const Training& training_;
  Random random_{0};
  // These describe the current passage. All but `tokens_` are set only for training text that would mislead a fit.
  std::span<const Word> tokens_;
  Copies copies_;
  bool has_copies_ = false;      // Whether any of its tokens has a copy.
  bool has_whole_copy_ = false;  // Whether it occurs elsewhere too. Of a long passage, only the end is tested.
  bool has_long_match_ = false;  // Whether half of it, or a span too long for chance, occurs elsewhere too.
  double weight_as_new_ = 1;     // The factor on its kNew examples, which is lower the more copies it has.
  // These hold the results of the last `make`.
  std::array<std::vector<Level>, kKinds> paths_;
  std::vector<Example> examples_;
};

// Weighs the kinds of example against each other. Call `add` for every example, and only then `factor` for each.
class ExampleBalance {
 public:
  // The properties of an example that its factor depends on.
  struct Traits {
    ExampleKind kind;
    bool is_unseen_word;  // Whether the word's count is 0 even at the root.

    static Traits of(const Example& example) { return {example.kind, example.path[0].count == 0}; }
  };

  explicit ExampleBalance(const Training& training) : training_(training) {}

  // Counts an example's weight towards the totals of its traits.
  void add(Traits traits, float weight);
  // Returns the number to multiply the weight of an example with these traits by.
  float factor(Traits traits) const;

 private:
  const Training& training_;
  // The total weights of the kAsFound examples, of the kNew examples, and of the examples of unseen words.
  double as_found_ = 0;
  double new_ = 0;
  double unseen_words_ = 0;
};

}  // namespace cnlm
