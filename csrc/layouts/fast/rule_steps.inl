// Works out a BackoffMethod's probabilities from the fast layout. A token's probability is the one stored for its
// longest repeat, taken through the RuleStep of each longer context.
//
// kernels.inl includes this file in a processor's namespace, after matching.inl. It needs scoring/id_scorer.hpp too.

namespace rule_steps {

using matching::for_each;
using matching::kTokensAtOnce;
using matching::only;
using matching::Tokens;
using probing::Entry;

// A Matcher that turns its matches into probabilities.
template <size_t MostTokens>
class Predictor : public matching::Matcher<RuleStep, MostTokens> {
  using Base = matching::Matcher<RuleStep, MostTokens>;
  using Base::all_, Base::by_length_, Base::edge_ends_, Base::edge_starts_, Base::edges_, Base::ends_, Base::longest_,
      Base::matched_, Base::met_edge_, Base::near_unique_, Base::repeated_, Base::layout_;
  using Base::context, Base::context_length, Base::entries;

 public:
  using Base::Base;

  // Matches `count` words, as Matcher::match does, and writes the probability of each to `probabilities`.
  void run(const Word* words, size_t count, double* probabilities) {
    this->match(words, count);
    probabilities_ = probabilities;
    for (size_t i = 1; i <= count; ++i)
      probability(i) = std::bit_cast<float>(Entry::unpack(entries(repeated_[i])[i]).value);
    ends_on_edge_ = 0;
    for_each(met_edge_, [&](size_t i) { ends_on_edge_ |= Tokens{edge_ends_[i] == repeated_[i]} << i; });
    const Tokens unusual = near_unique_ | ends_on_edge_;
    apply_backoffs(all_ & ~unusual);
    for_each(unusual, [&](size_t i) { apply_every_context(i); });
  }

 private:
  // Returns the result for token `i`, where tokens are numbered from 1.
  double& probability(size_t i) const { return probabilities_[i - 1]; }

  // Multiplies the probability of each `usual` token by the backoff weights of the contexts that it was not seen after.
  // That is all that most tokens need: their longest repeat has a stored probability, and their longer contexts all
  // repeat.
  void apply_backoffs(Tokens usual) {
    by_length_[longest_ + 1] = {};
    for (u32 length = 1; length <= std::min(longest_, layout_.longest_context); ++length) {
      const Tokens tokens = (by_length_[length].repeats & ~ends_) << 1 & ~by_length_[length + 1].repeats & usual;
      for_each(tokens, [&](size_t i) {
        probability(i) =
            std::max(probability(i) * layout_.contexts.element(context(i - 1, length)).backoff, kLeastProbability);
      });
    }
  }

  // Takes the probability of token `i` through the whole rule for each remaining context, shortest first. This serves a
  // token whose longest repeat is on an edge, or that ends or follows a unique.
  void apply_every_context(size_t i) {
    const Array<RuleStep>& contexts = layout_.contexts;
    const u32 longest = context_length(i - 1);
    const u32 repeated = std::min(repeated_[i - 1], longest);
    const u32 matched = matched_[i];
    double result = probability(i);
    if ((ends_on_edge_ & only(i)) != 0) [[unlikely]] {
      // An edge stores no probabilities, so its steps are applied to the probability of the repeat before it.
      const double repeats = layout_.edges.element(edges_[i]).count - 1;
      for (u32 length = edge_starts_[i] - 1; length < std::min(repeated_[i], repeated + 1); ++length) {
        const RuleStep& step = contexts.element(context(i - 1, length));
        result = (step.own_once + step.own_per_repeat * repeats) + step.backoff * result;
      }
    }
    // The remaining contexts saw the word once, where the match goes on, or never. The array and the mask below avoid
    // branches: the mask picks the stored id for a context that repeats, and else the id for a unique.
    static constexpr double kAsNumber[] = {0, 1};
    for (u32 length = std::max(repeated_[i], 1U); length <= longest; ++length) {
      const u32 unique = unique_context(length, length > repeated + 1);
      const RuleStep& step = contexts.element(unique ^ ((unique ^ context(i - 1, length)) & -u32{length <= repeated}));
      result = step.own_once * kAsNumber[length < matched] + step.backoff * result;
    }
    probability(i) = std::min(1.0, std::max(kLeastProbability, result));
  }

  double* probabilities_ = nullptr;
  Tokens ends_on_edge_ = 0;  // The tokens whose longest repeat is on an edge.
};

// Predicts each of `tokens` after those before it, into the TokenSpace's `probabilities`, and if `with_lengths` its
// `lengths`.
inline void predict(const FastLayout<RuleStep>& layout, std::span<const Word> tokens, bool with_lengths,
                    Workspace& work) {
  auto& space = work.get<TokenSpace>();
  double* const probabilities = space.probabilities.with_room(tokens.size());
  u8* const lengths = with_lengths ? space.lengths.with_room(tokens.size()) : nullptr;
  Predictor<kTokensAtOnce> predictor(layout, work);
  for (size_t first = 0; first < tokens.size(); first += kTokensAtOnce) {
    const size_t count = std::min(kTokensAtOnce, tokens.size() - first);
    if (first > 0) predictor.carry();
    predictor.run(&tokens[first], count, probabilities + first);
    for (size_t i = 0; with_lengths && i < count; ++i) lengths[first + i] = predictor.length(i + 1);
  }
}

// Predicts one word after `before`, and sets `after`, which may be the same object, to the state that includes the
// word.
inline Prediction step(const FastLayout<RuleStep>& layout, const State& before, Word word, State& after,
                       Workspace& work) {
  const FastState history(before);
  const matching::StepWords words(layout.buckets, history, word);
  Predictor<1> predictor(layout, work);
  predictor.restore(history);
  double probability = 0;
  predictor.run(words.last(), 1, &probability);
  predictor.save(after);
  return {probability, predictor.length(1)};
}

}  // namespace rule_steps
