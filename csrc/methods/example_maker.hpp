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

enum class ExampleKind : u8 {
  kAsFound,  // The token with its copies, as in a test text that repeats like the training text.
  kNew,      // The token without its copies, as in new text.
  kEscape,   // The token as if it had never followed its longer contexts, which a closed grammar never shows.
};

struct Example {
  std::span<const Level> path;  // From the root down. Never empty.
  ExampleKind kind;
  float weight;  // Among those of its kind.
};

class ExampleMaker {
 public:
  explicit ExampleMaker(const Training& training) : training_(training) {}

  // The passage must outlive the calls of `make` for its tokens. `seed` should differ between passages.
  void begin(const Passage& passage, u64 seed);
  // Takes the path of the passage's token at `position`, as the index has it. The results last until the next call.
  std::span<const Example> make(size_t position, std::span<const Level> path);

 private:
  static constexpr size_t kKinds = 3;

  std::span<Level> copy_for(ExampleKind kind, std::span<const Level> path);
  void add(std::span<const Level> path, ExampleKind kind, double weight);
  void add_as_found(std::span<const Level> path, double weight);
  void add_new(size_t position, std::span<const Level> path, double weight);
  void add_escape(std::span<const Level> path, double weight);

  const Training& training_;
  Random random_{0};
  // These describe the passage.
  std::span<const Word> tokens_;
  Copies copies_;
  bool has_copies_ = false;
  bool has_whole_copy_ = false;
  bool has_long_match_ = false;
  double weight_as_new_ = 1;
  // These hold the results.
  std::array<std::vector<Level>, kKinds> paths_;
  std::vector<Example> examples_;
};

// Weighs the kinds of example against each other, once it has been shown them all.
class ExampleBalance {
 public:
  // What matters of an example here.
  struct Traits {
    ExampleKind kind;
    bool is_unseen_word;

    static Traits of(const Example& example) { return {example.kind, example.path[0].count == 0}; }
  };

  explicit ExampleBalance(const Training& training) : training_(training) {}

  void add(Traits traits, float weight);
  // Returns what to multiply the weight of such an example by.
  float factor(Traits traits) const;

 private:
  const Training& training_;
  // These are sums of weights.
  double as_found_ = 0;
  double new_ = 0;
  double unseen_words_ = 0;
};

}  // namespace cnlm
