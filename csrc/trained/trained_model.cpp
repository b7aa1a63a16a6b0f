#include "trained/trained_model.hpp"

#include "layouts/fast/fast_scorer.hpp"
#include "methods/registry.hpp"

namespace cnlm {

TrainedModel::TrainedModel(std::shared_ptr<const Image> image)
    : image_(std::move(image)),
      index_(*image_),
      method_(open_method(*image_, index_)),
      tree_(index_, *method_),
      tables_(open_fast_scorer(*image_, index_, *method_)) {}

const BackoffMethod& TrainedModel::backoff_method() const {
  const auto* method = dynamic_cast<const BackoffMethod*>(method_.get());
  if (method == nullptr) throw std::invalid_argument("this method has no ARPA; use another");
  return *method;
}

}  // namespace cnlm
