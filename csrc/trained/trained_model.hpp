// A model file, open. It never changes, so any number of threads may use it.
#pragma once

#include <memory>
#include <string_view>

#include "layouts/tree_scorer.hpp"

namespace cnlm {

enum class Layout : u8 { kCompact, kFast };

class TrainedModel {
 public:
  explicit TrainedModel(std::shared_ptr<const Image> image);

  const Image& image() const { return *image_; }
  const Index& index() const { return index_; }
  const Method& method() const { return *method_; }
  // Throws std::invalid_argument if the method is not one.
  const BackoffMethod& backoff_method() const;
  const Vocabulary& vocabulary() const { return index_.vocabulary(); }
  std::string_view metadata() const { return Reader(*image_, "metadata").text(); }
  Layout layout() const { return tables_ ? Layout::kFast : Layout::kCompact; }

  // The quickest that the file has.
  const IdScorer& scorer() const {
    if (tables_) return *tables_;
    return tree_;
  }
  // Both layouts have this one, which works in double precision.
  const TreeScorer& tree() const { return tree_; }

 private:
  std::shared_ptr<const Image> image_;
  Index index_;
  std::unique_ptr<Method> method_;
  TreeScorer tree_;
  std::unique_ptr<IdScorer> tables_;
};

}  // namespace cnlm
