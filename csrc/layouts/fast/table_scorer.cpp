#include "layouts/fast/table_scorer.hpp"

#include <algorithm>

#include "layouts/fast/tables.hpp"
#include "simd/search.hpp"

#define CNLM_KERNEL "layouts/fast/kernels.inl"
#define CNLM_KERNEL_STOPS_AT_AVX2
#include "simd/for_each_cpu.inl"

namespace cnlm {
namespace {

class TableScorer final : public IdScorer {
 public:
  TableScorer(const Image& image, const Index& index) : tables_(image, index) {
    Workspace work;
    step({}, kBegin, sentence_start_, work);
  }

  Word find(std::string_view spelling) const override { return tables_.words.find(WordLookup::hash_of(spelling)); }
  void encode(std::span<const std::string_view> sentences, bool begin, Workspace& work) const override {
    CNLM_BEST_UP_TO_AVX2(encoding::encode)(tables_, sentences, begin, work);
  }
  void predict_tokens(Workspace& work, bool with_lengths) const override {
    CNLM_BEST_UP_TO_AVX2(matching::predict)(tables_, work.tokens, with_lengths, work);
  }
  double predict_last(Workspace& work) const override {
    const size_t length = std::min<size_t>(work.tokens.size(), tables_.longest_context + 1);
    CNLM_BEST_UP_TO_AVX2(matching::predict)(tables_, std::span(work.tokens).last(length), false, work);
    return work.probabilities[length - 1];
  }
  const State& sentence_start() const override { return sentence_start_; }
  Prediction step(const State& before, Word word, State& after, Workspace& work) const override {
    return CNLM_BEST_UP_TO_AVX2(matching::step)(tables_, before, word, after, work);
  }

 private:
  Tables tables_;
  State sentence_start_;
};

}  // namespace

std::unique_ptr<IdScorer> open_tables(const Image& image, const Index& index) {
  if (std::ranges::none_of(Reader::sections(image), Tables::is_own_section)) return nullptr;
  image.prefer_huge_pages();
  return std::make_unique<TableScorer>(image, index);
}

}  // namespace cnlm
