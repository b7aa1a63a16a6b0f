#include "trained/trained_model.hpp"

#include "layouts/fast/fast_scorer.hpp"
#include "methods/kneser_ney.hpp"
#include "methods/registry.hpp"
#include "trained/estimates/estimates.hpp"

namespace cnlm {

TrainedModel::TrainedModel(const std::shared_ptr<const Image>& image)
    : Model(ModelFile::of(image)),
      index_(*image),
      method_(open_method(*image, index_)),
      tree_(index_, *method_),
      fast_(open_fast_scorer(*image, index_, *method_)) {}

const BackoffMethod& TrainedModel::backoff_method() const {
  const auto* method = dynamic_cast<const BackoffMethod*>(method_.get());
  if (method == nullptr) throw std::invalid_argument("this method has no ARPA; use another");
  return *method;
}

ModelFacts TrainedModel::facts() const {
  ModelFacts facts{layout() == Layout::kFast ? "fast layout" : "compact layout", {}};
  for (const NgramTotals& totals : index_.totals()) facts.counts.push_back(totals.types);
  return facts;
}

void TrainedModel::write_ngrams(NgramSink& sink, const Runner& runner) const {
  Estimates::of(index_, backoff_method(), 0, runner)->write_to(index_.totals().size(), sink, runner);
}

std::shared_ptr<const Scorer> kneser_ney_scorer(std::shared_ptr<const TrainedModel> model) {
  struct Owner {
    explicit Owner(std::shared_ptr<const TrainedModel> of_text) : model(std::move(of_text)) {}
    std::shared_ptr<const TrainedModel> model;
    std::unique_ptr<Method> method = modified_kneser_ney(model->index());
    TreeScorer scorer{model->index(), *method};
  };
  const auto owner = std::make_shared<Owner>(std::move(model));
  return {owner, &owner->scorer};
}

}  // namespace cnlm
