// Declares what every method provides: a MethodEntry that describes and trains it, and a Method that predicts words
// from what training wrote to the model file.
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

// Words to predict, with the counts of their contexts from the index. Each word is a query, numbered by its position.
struct Batch {
  std::span<const Word> words;
  // One Level for each matched context of each query. Those of one query come shallowest first.
  std::span<const Level> levels;
  // If true, `words` are running text, and `levels` are sorted by depth. If false, `words` are alternatives for the one
  // word that follows `history`.
  bool running;
  std::span<const Word> history;  // Oldest first. It is used only if `running` is false.

  // Returns the words before a query, oldest first. They may reach back past the start of its sentence.
  std::span<const Word> history_of(size_t query) const { return running ? words.first(query) : history; }
};

// A trained method, which turns the index's counts into probabilities. Several threads may call it at once.
class Method {
 public:
  Method() = default;
  Method(const Method&) = delete;
  Method& operator=(const Method&) = delete;
  virtual ~Method() = default;

  // Sets `probabilities[i]` to the probability of `batch.words[i]`. The caller first fills `probabilities` with
  // `uniform_probability`, which is what the root context backs off to.
  virtual void predict(const Batch& batch, std::span<double> probabilities) const = 0;

  // Sets `probabilities[w]` for every word id w after one history, by listing each context's `followers` rather than
  // querying each word. `history` has the last words, oldest first. The entry for <s> means nothing. Returns false, and
  // writes nothing, if the method cannot work that way; the caller must then `predict` each word.
  virtual bool distribution(FollowerWalk& /*followers*/, std::span<const Word> /*history*/,
                            std::span<double> /*probabilities*/) const {
    return false;
  }

  // Returns how many of the last tokens the method reads itself, whether or not the index matches them.
  virtual size_t history_length() const { return 0; }
  // Returns whether a sentence takes so long to score that batches should be cut small, to let Ctrl-C through.
  virtual bool is_slow() const { return false; }
  // Returns the log-likelihood after each sweep of training, or nothing if the method does not sample in training.
  virtual std::span<const float> log_likelihoods() const { return {}; }
};

// A method that is only the interpolation rule of scoring/rule.hpp. Each step of the rule depends on its Level's depth
// and counts and on nothing else, and `own` is linear in the count. Such a method can have the fast layout.
class BackoffMethod : public Method {
 public:
  // Sets `steps[i]` to the step of the rule at `levels[i]`: the word's own part, and the context's backoff weight.
  virtual void interpolations(std::span<const Level> levels, std::span<Interpolation> steps) const = 0;
  bool distribution(FollowerWalk& followers, std::span<const Word> history,
                    std::span<double> probabilities) const final;

 private:
  // Adds to the probability of each follower of the context at `depth` its own part there, times `scale`.
  void add_own_parts(FollowerWalk& followers, size_t depth, double scale, std::span<double> probabilities) const;

  mutable std::mutex mutex_;              // Guards the filling of `unigrams_`.
  mutable std::vector<double> unigrams_;  // The root's distribution, which the first `distribution` fills.
};

// Everything that a method is given to train on.
struct Training {
  const Index& index;  // The index of the whole training text.
  const Options& options;
  std::span<const Passage> sample;  // A random sample of the training text.
  std::span<const Passage> dev;     // A random sample of the user's held-out text, or empty.
  const Runner& runner;
  Repetition repetition;  // How much the training text repeats itself.
};

// Describes a method to the rest of the program: its name, its options, its abilities, and how to train and open it.
struct MethodEntry {
  std::string_view name{};
  std::string_view summary{};  // A phrase for the command line's help.
  // Trains the method, and appends what it learned to the file's "method" section.
  void (*train)(Writer& out, const Training& training) = nullptr;
  // Reads what `train` wrote, and returns the Method. The image behind `in`, and `index`, must outlive the result.
  std::unique_ptr<Method> (*open)(Reader& in, const Index& index) = nullptr;
  std::vector<Option> options{};

  bool uses_dev = false;          // Whether `train` fits on `Training::dev` when there is any.
  bool is_plain = true;           // Whether every context is just the last n words, with no skips or classes.
  bool is_quick = true;           // Whether a comparison can afford to train the method at many orders.
  bool has_fast_layout = false;   // Any BackoffMethod can have it; another method needs its own builder and scorer.
  bool takes_large_text = false;  // Whether the index may have over kMaxSmallRows rows, as for any SmoothedMethod.
  // Returns about how many bytes `train` takes, beside the index, on a text of so many tokens.
  u64 (*memory)(u64 tokens, const Options& options) = [](u64, const Options&) { return u64{0}; };
  // Why the method cannot be exported to ARPA, as a clause for the error message. It is empty if the method can be.
  std::string_view not_arpa_because{};
  // Throws std::invalid_argument if the options do not go together.
  void (*check)(const Options& options) = [](const Options&) {};
  // Returns whether, with these options, the probabilities of all words after a context sum to 1.
  bool (*sums_to_1)(const Options& options) = [](const Options&) { return true; };
  // Returns the order to use when the user gives none, or nullopt for infinite order.
  std::optional<u32> (*default_order)(const Options& options) = [](const Options&) { return std::optional<u32>(); };
};

// Returns each word's probability under the uniform distribution, which leaves out <s> since that is never predicted.
inline double uniform_probability(const Index& index) { return 1.0 / (index.vocabulary().size() - 1); }

}  // namespace cnlm
