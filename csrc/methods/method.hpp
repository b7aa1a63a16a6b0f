// What every method provides: a declaration, a way to train its section of the file, and predictions from that.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "index/follower_walk.hpp"
#include "index/text.hpp"
#include "methods/copies/shares.hpp"
#include "methods/options.hpp"
#include "scoring/rule.hpp"

namespace cnlm {

// Words to predict, and what the index knows of their contexts.
struct Batch {
  std::span<const Word> words;
  std::span<const Level> levels;
  // Either the words are running text, with levels in order of depth, or they are alternatives after one history.
  bool running;
  std::span<const Word> history;

  // May reach back past the start of the sentence.
  std::span<const Word> history_of(size_t query) const { return running ? words.first(query) : history; }
};

class Method {
 public:
  Method() = default;
  Method(const Method&) = delete;
  Method& operator=(const Method&) = delete;
  virtual ~Method() = default;

  // `probabilities` come in uniform, which is the root's parent. Safe from several threads at once.
  virtual void predict(const Batch& batch, std::span<double> probabilities) const = 0;

  // Every word's probability, from the followers of the contexts alone. False if the method cannot do that.
  virtual bool distribution(FollowerWalk& /*followers*/, std::span<const Word> /*history*/,
                            std::span<double> /*probabilities*/) const {
    return false;
  }

  // How many tokens of history the method reads itself, whether or not the index matches them.
  virtual size_t history_length() const { return 0; }
  // Whether a sentence takes so long that batches should be cut small, to let Ctrl-C through.
  virtual bool is_slow() const { return false; }
  // For a method that samples in training, that of each sweep.
  virtual std::span<const float> log_likelihoods() const { return {}; }
};

// A method that is the rule alone: each step depends on its Level's depth and counts and on nothing else, and
// `own` is linear in the count. Such a method can have the fast layout.
class BackoffMethod : public Method {
 public:
  virtual void interpolations(std::span<const Level> levels, std::span<Interpolation> steps) const = 0;
  bool distribution(FollowerWalk& followers, std::span<const Word> history,
                    std::span<double> probabilities) const final;

 private:
  void add_own_parts(FollowerWalk& followers, size_t depth, double scale, std::span<double> probabilities) const;

  mutable std::mutex mutex_;
  mutable std::vector<double> unigrams_;  // Once they have been asked for.
};

struct Training {
  const Index& index;
  const Options& options;
  std::span<const Passage> sample;  // Of the training text.
  std::span<const Passage> dev;     // Of the user's held-out text, if there is any.
  const Runner& runner;
  Repetition repetition;  // Of the training text.
};

// All that is known of a method outside its own files.
struct MethodEntry {
  std::string_view name{};
  std::string_view summary{};
  void (*train)(Writer& out, const Training& training) = nullptr;
  // Reads what `train` wrote.
  std::unique_ptr<Method> (*open)(Reader& in, const Index& index) = nullptr;
  std::vector<Option> options{};

  bool uses_dev = false;
  bool is_plain = true;           // Whether its only contexts are the last words in a row.
  bool is_quick = true;           // Whether a comparison can afford to train it at many orders.
  bool has_fast_layout = false;   // Any BackoffMethod can; another needs its own tables and scorer.
  bool takes_large_text = false;  // Past kMaxSmallRows. A SmoothedMethod can.
  // About how many bytes training takes, beside the index.
  u64 (*memory)(u64 tokens, const Options& options) = [](u64, const Options&) { return u64{0}; };
  std::string_view not_arpa_because{};
  // Throws std::invalid_argument if the options do not go together.
  void (*check)(const Options& options) = [](const Options&) {};
  bool (*sums_to_1)(const Options& options) = [](const Options&) { return true; };
  // None is infinite.
  std::optional<u32> (*default_order)(const Options& options) = [](const Options&) { return std::optional<u32>(); };
};

inline double uniform_probability(const Index& index) { return 1.0 / (index.vocabulary().size() - 1); }

}  // namespace cnlm
