#include "fast/table_scorer.hpp"

#include <algorithm>

#include "fast/tables.hpp"
#include "simd/search.hpp"

#define CNLM_KERNEL "fast/encoding.inl"
#include "simd/for_each_cpu.inl"
#define CNLM_KERNEL "fast/matching.inl"
#include "simd/for_each_cpu.inl"

namespace cnlm {
namespace {

class TableScorer final : public Scorer {
 public:
  TableScorer(const Image& image, const Index& index) : tables_(image, index) {
    Workspace work;
    advance({}, kBegin, sentence_start_, work);
  }

  Word find(std::string_view spelling) const override { return tables_.words.find(WordLookup::hash_of(spelling)); }
  void encode(std::string_view text, Workspace& work) const override {
    CNLM_BEST(encoding::encode)(tables_, text, work);
  }
  void predict_tokens(Workspace& work, bool /*with_lengths*/) const override {
    CNLM_BEST(matching::predict)(tables_, work.tokens, work);
  }
  double predict_last(Workspace& work) const override {
    const size_t length = std::min<size_t>(work.tokens.size(), tables_.longest_context + 1);
    CNLM_BEST(matching::predict)(tables_, std::span(work.tokens).last(length), work);
    return work.probabilities.back();
  }
  const State& sentence_start() const override { return sentence_start_; }
  Prediction advance(const State& before, Word word, State& after, Workspace& work) const override {
    return CNLM_BEST(matching::advance)(tables_, before, word, after, work);
  }

 private:
  Tables tables_;
  State sentence_start_;
};

}  // namespace

std::unique_ptr<Scorer> open_tables(const Image& image, const Index& index) {
  if (std::ranges::none_of(Reader::sections(image), Tables::is_own_section)) return nullptr;
  return std::make_unique<TableScorer>(image, index);
}

}  // namespace cnlm
