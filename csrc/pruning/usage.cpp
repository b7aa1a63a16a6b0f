#include "pruning/usage.hpp"

#include <algorithm>

namespace cnlm {
namespace {

// Returns 10 to a power, within the range of a float.
float plain_number(float log10) { return static_cast<float>(std::pow(10.0, std::min(log10, 30.0F))); }

// A Markov chain whose state is the longest context that matches the text so far. After </s> it starts again at <s>.
class ContextChain {
 public:
  explicit ContextChain(const LinkedNgrams& ngrams)
      : lists_(ngrams.lists),
        order_(ngrams.order()),
        usage_{zeros_for<Ending>(ngrams, order_), zeros_for<float>(ngrams, order_), zeros_for<double>(ngrams, order_),
               zeros_for<double>(ngrams, order_ - 1), zeros_for<double>(ngrams, order_ - 1)},
        backoffs_(zeros_for<float>(ngrams, order_ - 1)),
        reaching_(zeros_for<double>(ngrams, order_ - 1)) {
    for (Word word = 0; word < lists_[1].size(); ++word) {
      const std::string_view spelling = ngrams.header.words[word];
      if (spelling == kSpecialWords[kEnd]) usage_.endings[1][word] = Ending::kEnd;
      if (spelling != kSpecialWords[kBegin]) continue;
      usage_.endings[1][word] = Ending::kBegin;
      if (order_ > 1) start_ = &reaching_[1][word];
    }
    for (size_t length = 1; length <= order_; ++length) {
      for (size_t i = 0; const LinkedNgram& ngram : lists_[length]) {
        if (length > 1) usage_.endings[length][i] = usage_.endings[length - 1][ngram.suffix];
        usage_.probabilities[length][i] =
            usage_.endings[length][i] == Ending::kBegin ? 0 : plain_number(std::min(ngram.log10, 0.0F));
        if (length < order_) backoffs_[length][i] = plain_number(ngram.backoff);
        ++i;
      }
    }
  }

  Usage run(const Runner& runner) && {
    // The longest contexts are reached after `order_` steps, and these many more are enough to forget the start.
    constexpr size_t kMoreSteps = 8;
    const size_t steps = order_ + kMoreSteps;
    reaching_[0][0] = 1;
    for (size_t step = 0; step < steps; ++step) {
      runner.report("weighing n-grams", step, steps);
      if (step > 0) move_to_next_states();
      generate_token();
    }
    find_backed_off_and_lost();
    return std::move(usage_);
  }

 private:
  // Sets `usage_.matched` for the next token, given each state's share in `reaching_`. That then becomes the weight
  // with which each context is consulted, as a state or by backing off.
  void generate_token() {
    for (size_t length = order_ - 1; length > 0; --length) {
      for (size_t i = 0; i < lists_[length].size(); ++i)
        reaching_[length - 1][lists_[length][i].suffix] += passed_on(length, i);
    }
    for (size_t length = 1; length <= order_; ++length) {
      std::vector<double>& matched = usage_.matched[length];
      for (size_t i = 0; i < matched.size(); ++i) matched[i] = reaching_[length - 1][lists_[length][i].context];
      // A longer context that lists the word does not back off for it.
      for (size_t i = 0; length < order_ && i < lists_[length + 1].size(); ++i)
        matched[lists_[length + 1][i].suffix] -= passed_on(length, lists_[length + 1][i].context);
      for (size_t i = 0; i < matched.size(); ++i)
        matched[i] = std::max(0.0, matched[i]) * usage_.probabilities[length][i];
    }
  }

  double passed_on(size_t length, size_t place) const { return reaching_[length][place] * backoffs_[length][place]; }

  // Sets `reaching_` to each state's share after the token that `generate_token` made.
  void move_to_next_states() {
    // At least this share starts afresh from the empty context, so that every word is reached and no cycle goes on for
    // ever. So do the tokens that were lost.
    constexpr double kLeastRestartShare = 1e-3;
    double total = 0;
    for (const std::vector<double>& matched : usage_.matched) {
      for (const double share : matched) total += share;
    }
    for (std::vector<double>& shares : reaching_) std::ranges::fill(shares, 0);
    reaching_[0][0] = 1;
    if (!(total < HUGE_VAL)) return;
    const double restarting = std::max(kLeastRestartShare, 1 - total);
    total += restarting;
    reaching_[0][0] = restarting / total;
    for (size_t length = 1; length <= order_; ++length) {
      for (size_t i = 0; i < lists_[length].size(); ++i) {
        double& state = usage_.endings[length][i] == Ending::kEnd ? *start_
                        : length < order_                         ? reaching_[length][i]
                                                                  : reaching_[length - 1][lists_[length][i].suffix];
        state += usage_.matched[length][i] / total;
      }
    }
  }

  void find_backed_off_and_lost() {
    // A smaller gap in a context's probability than this is rounding error.
    constexpr double kLeastGap = 1e-5;
    for (size_t length = 0; length < order_; ++length) {
      // These first hold what each context's followers leave of the shorter context's probability, and of its own.
      std::vector<double>& backed_off = usage_.backed_off[length];
      std::vector<double>& lost = usage_.lost[length];
      std::ranges::fill(backed_off, length == 0 ? 0 : 1);
      std::ranges::fill(lost, 1);
      for (size_t i = 0; const LinkedNgram& ngram : lists_[length + 1]) {
        backed_off[ngram.context] -= usage_.probabilities[length][ngram.suffix];
        lost[ngram.context] -= usage_.probabilities[length + 1][i++];
      }
      for (size_t i = 0; i < lost.size(); ++i) {
        const double share = std::max(0.0, backed_off[i]) * backoffs_[length][i];
        lost[i] = lost[i] - share > kLeastGap ? (lost[i] - share) * reaching_[length][i] : 0;
        backed_off[i] = share * reaching_[length][i];
      }
    }
  }

  const std::vector<Buffer<LinkedNgram>>& lists_;
  size_t order_;
  Usage usage_;
  PerNgram<float> backoffs_;
  PerNgram<double> reaching_;
  double* start_ = reaching_[0].data();  // The state at the start of a sentence: <s>, or else the empty context.
};

}  // namespace

Usage find_usage(const LinkedNgrams& ngrams, const Runner& runner) { return ContextChain(ngrams).run(runner); }

}  // namespace cnlm
