// A Scorer that hands its work to a Model of the real kenlm package.
#include "python/bindings.hpp"
#include "python/scorer.hpp"

namespace cnlm {
namespace {

// kenlm's module hides its ids.
constexpr Word kAnyKnownWord = 1;

class RealKenlm final : public Scorer {
 public:
  RealKenlm(const py::object& model, const py::object& state_type)
      : model_(model),
        score_(model.attr("score")),
        full_scores_(model.attr("full_scores")),
        base_score_(model.attr("BaseScore")),
        base_full_score_(model.attr("BaseFullScore")),
        state_type_(state_type),
        empty_(state_type()),
        empty_hash_(py::hash(empty_)) {
    const py::object state = state_type_();
    model.attr("BeginSentenceWrite")(state);
    attach(state, sentence_start_);
  }

  bool knows(std::string_view word) const override { return model_.contains(py::bytes(word)); }

  void score(std::span<const std::string_view> sentences, Ends ends, Detail detail, Scores& scores,
             Workspace& /*work*/) const override {
    const WithGilAgain gil;
    for (const std::string_view sentence : sentences) {
      SentenceScore sum{};
      if (detail == Detail::kLog10) {
        sum.log10 = score_(py::bytes(sentence), ends.begin, ends.end).cast<double>();
      } else {
        for (const py::handle token : full_scores_(py::bytes(sentence), ends.begin, ends.end)) {
          const auto [log10, length, unknown] = token.cast<std::tuple<double, u32, bool>>();
          sum = {sum.log10 + log10, sum.tokens + 1, sum.unknown + (unknown ? 1 : 0),
                 sum.unknown_log10 + (unknown ? log10 : 0)};
          if (detail == Detail::kTokens) scores.tokens.push_back({log10, unknown ? kUnknown : kAnyKnownWord, length});
        }
      }
      scores.sentences.push_back(sum);
    }
  }

  const State& sentence_start() const override { return sentence_start_; }

  TokenScore advance(const State& before, std::string_view word, Detail detail, State& after,
                     Workspace& /*work*/) const override {
    const py::object from = before.attachment ? *static_cast<const py::object*>(before.attachment.get()) : empty_;
    const py::object to = state_type_();
    TokenScore score{};
    if (detail == Detail::kLog10) {
      score.log10 = base_score_(from, to_str(word), to).cast<double>();
    } else {
      const py::object full = base_full_score_(from, to_str(word), to);
      score = {full.attr("log_prob").cast<double>(), full.attr("oov").cast<bool>() ? kUnknown : kAnyKnownWord,
               full.attr("ngram_length").cast<u32>()};
    }
    attach(to, after);
    return score;
  }

  // Each call waits for the GIL.
  Batching batching() const override {
    return {.sentences_a_task = 1024, .tokens_a_call = 1 << 15, .on_threads = false};
  }

 private:
  // The hash of one of kenlm's states has 64 bits, and is of the words that its equality goes by.
  void attach(const py::object& real, State& state) const {
    state.attachment_hash = static_cast<u64>(py::hash(real) ^ empty_hash_);
    state.attachment = std::make_shared<const py::object>(real);
  }

  py::object model_;
  py::object score_;
  py::object full_scores_;
  py::object base_score_;
  py::object base_full_score_;
  py::object state_type_;
  py::object empty_;
  py::ssize_t empty_hash_;
  State sentence_start_;
};

}  // namespace

void bind_real_kenlm(py::module_& module) {
  module.def("real_kenlm_scorer", [](const py::object& model, const py::object& state_type, u64 fingerprint) {
    return OpenScorer{std::make_shared<RealKenlm>(model, state_type), fingerprint | 1, false};
  });
}

}  // namespace cnlm
