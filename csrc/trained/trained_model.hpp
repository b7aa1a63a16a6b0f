// A model that was trained here: its index, its method, and in the fast layout its hash tables.
#pragma once

#include <memory>
#include <string_view>

#include "layouts/tree_scorer.hpp"
#include "scoring/model.hpp"
#include "words/spellings.hpp"

namespace cnlm {

enum class Layout : u8 { kCompact, kFast };

// An open file from `train`, in either layout.
class TrainedModel final : public Model {
 public:
  // Throws FormatError if the file is damaged, or has a method that this release lacks.
  explicit TrainedModel(const std::shared_ptr<const Image>& image);

  const Image& image() const { return *file().image; }
  const Index& index() const { return index_; }
  const Method& method() const { return *method_; }
  // Returns the method as one that ARPA can hold. Throws std::invalid_argument if it is not such a method.
  const BackoffMethod& backoff_method() const;
  const Vocabulary& vocabulary() const { return index_.vocabulary(); }
  // Returns the JSON in which the Python package recorded how the model was trained.
  std::string_view metadata() const { return Reader(image(), "metadata").text(); }
  Layout layout() const { return fast_ ? Layout::kFast : Layout::kCompact; }

  const IdScorer& scorer() const override {
    if (fast_) return *fast_;
    return tree_;
  }
  // Returns the scorer that walks the index. Both layouts have it, and it works in double precision.
  const TreeScorer& tree() const { return tree_; }

  ModelFacts facts() const override;
  std::vector<std::string_view> spellings() const override { return spellings_of(vocabulary()); }
  void write_ngrams(NgramSink& sink, const Runner& runner) const override;

 private:
  Index index_;
  std::unique_ptr<Method> method_;
  TreeScorer tree_;
  std::unique_ptr<IdScorer> fast_;  // Null in the compact layout.
};

// Returns a scorer of modified Kneser-Ney on a model's text, whatever the model's own method. It keeps the model alive.
std::shared_ptr<const Scorer> kneser_ney_scorer(std::shared_ptr<const TrainedModel> model);

}  // namespace cnlm
