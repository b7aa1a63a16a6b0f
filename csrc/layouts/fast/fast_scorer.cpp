#include "layouts/fast/fast_scorer.hpp"

#include <algorithm>

#include "layouts/fast/fast_state.hpp"
#include "layouts/fast/skipgram/model.hpp"
#include "simd/lane_tricks.hpp"
#include "simd/search.hpp"

#define CNLM_KERNEL "layouts/fast/kernels.inl"
#include "simd/for_each_cpu.inl"

namespace cnlm {
namespace {

// What the fast layout's two scorers share: the sections, and turning text into word ids.
template <class Context>
class FastScorer : public IdScorer {
 public:
  FastScorer(const Image& image, const Index& index) : layout_(image, index) {}

  Word find(std::string_view spelling) const final { return layout_.words.find(WordLookup::hash_of(spelling)); }
  void encode(std::span<const std::string_view> sentences, bool begin, Workspace& work) const final {
    CNLM_BEST_UP_TO_AVX2(encoding::encode<Context>)(layout_, sentences, begin, work);
  }
  const State& sentence_start() const final { return sentence_start_; }

 protected:
  // Returns the last token in the workspace's TokenSpace, after as many earlier tokens as can be its context.
  std::span<const Word> last_ngram(Workspace& work) const {
    const auto& space = work.get<TokenSpace>();
    return std::span(space.tokens).last(std::min<size_t>(space.tokens.size(), layout_.longest_context + 1));
  }

  FastLayout<Context> layout_;
  State sentence_start_;
};

// The fast scorer of a BackoffMethod, whose probabilities and steps of the rule are stored in the file.
class RuleScorer final : public FastScorer<RuleStep> {
 public:
  RuleScorer(const Image& image, const Index& index) : FastScorer(image, index) {
    Workspace work;
    step({}, kBegin, sentence_start_, work);
  }

  void predict_tokens(Workspace& work, bool with_lengths) const override {
    CNLM_BEST_UP_TO_AVX2(rule_steps::predict)(layout_, work.get<TokenSpace>().tokens, with_lengths, work);
  }
  double predict_last(Workspace& work) const override {
    const auto tokens = last_ngram(work);
    CNLM_BEST_UP_TO_AVX2(rule_steps::predict)(layout_, tokens, false, work);
    return work.get<TokenSpace>().probabilities[tokens.size() - 1];
  }
  Prediction step(const State& before, Word word, State& after, Workspace& work) const override {
    return CNLM_BEST_UP_TO_AVX2(rule_steps::step)(layout_, before, word, after, work);
  }
};

// The fast scorer of skipgram, which runs the network on stored counts. Unlike RuleScorer it uses AVX-512, where its
// vectors are no wider but it gains from the extra registers.
class SkipgramScorer final : public FastScorer<ContextRecord> {
 public:
  SkipgramScorer(const Image& image, const Index& index, const Skipgram& method)
      : FastScorer(image, index), model_(image, index, layout_, method) {
    Workspace work;
    begin_probability_ = step({}, kBegin, sentence_start_, work).probability;
    begin_scale_ = 1 / begin_probability_;
  }

  void predict_tokens(Workspace& work, bool with_lengths) const override {
    auto& space = work.get<TokenSpace>();
    // A leading <s> always scores the same, and would only take up a lane.
    const size_t skipped = !space.tokens.empty() && space.tokens[0] == kBegin ? 1 : 0;
    CNLM_BEST(fast_skipgram::predict)(model_, space.tokens, skipped, with_lengths, work);
    for (size_t i = 0; i < space.tokens.size(); ++i)
      space.probabilities[i] =
          bounded(i < skipped ? begin_probability_ : space.probabilities[i], space.tokens[i], begin_scale_);
  }
  double predict_last(Workspace& work) const override {
    const auto tokens = last_ngram(work);
    CNLM_BEST(fast_skipgram::predict)(model_, tokens, tokens.size() - 1, false, work);
    return bounded(work.get<TokenSpace>().probabilities[tokens.size() - 1], tokens.back(), begin_scale_);
  }
  Prediction step(const State& before, Word word, State& after, Workspace& work) const override {
    const Prediction raw = CNLM_BEST(fast_skipgram::step)(model_, before, word, after, work);
    return {bounded(raw.probability, word, begin_scale_), raw.length};
  }

 private:
  FastSkipgram model_;
  double begin_probability_ = 1;  // The network's result for <s> with no context.
  double begin_scale_ = 1;        // 1 over that result; see `bounded`.
};

}  // namespace

std::unique_ptr<IdScorer> open_fast_scorer(const Image& image, const Index& index, const Method& method) {
  if (std::ranges::none_of(Reader::sections(image), is_fast_section)) return nullptr;
  require_intact(!index.is_large(), "the index is too large for its tables");
  image.prefer_huge_pages();
  if (const auto* skipgram = dynamic_cast<const Skipgram*>(&method))
    return std::make_unique<SkipgramScorer>(image, index, *skipgram);
  return std::make_unique<RuleScorer>(image, index);
}

}  // namespace cnlm
