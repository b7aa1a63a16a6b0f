#include "trained/model.hpp"

#include "layouts/fast/table_scorer.hpp"
#include "methods/registry.hpp"

namespace cnlm {

Model::Model(std::shared_ptr<const Image> image)
    : image_(std::move(image)),
      index_(*image_),
      method_(open_method(*image_, index_)),
      tree_(index_, *method_),
      tables_(open_tables(*image_, index_, *method_)) {}

const BackoffMethod& Model::backoff_method() const {
  const auto* method = dynamic_cast<const BackoffMethod*>(method_.get());
  if (method == nullptr) throw std::invalid_argument("this method has no ARPA; use another");
  return *method;
}

}  // namespace cnlm
