// Writing ARPA, for export and for lmplz.
#include <pybind11/stl.h>

#include "backoff/count_pruning.hpp"
#include "formats/arpa/writer.hpp"
#include "formats/kenlm/lmplz.hpp"
#include "methods/kneser_ney.hpp"
#include "python/bindings.hpp"
#include "python/convert.hpp"
#include "trained/model.hpp"

namespace cnlm {
namespace {

CountPruning make_pruning(const Model& model, std::vector<u64> thresholds, const py::object& allowed_words,
                          u64 padded_vocabulary, bool interpolates_unigrams) {
  if (thresholds.empty() || !std::ranges::is_sorted(thresholds)) throw py::value_error("the thresholds must not fall");
  CountPruning pruning{std::move(thresholds), {}, padded_vocabulary, interpolates_unigrams};
  if (allowed_words.is_none()) return pruning;
  pruning.allowed_words.resize(model.vocabulary().size());
  for (const py::handle word : allowed_words) pruning.allowed_words[model.vocabulary().find(Utf8(word).view())] = true;
  return pruning;
}

// There is a threshold for each order. With discounts, the method is Kneser-Ney's rather than the model's.
void export_arpa(const Model& model, std::vector<u64> thresholds, const py::object& allowed_words,
                 u64 padded_vocabulary, bool interpolates_unigrams, const std::vector<Discounts>& discounts,
                 const py::object& write, unsigned threads, const py::object& progress) {
  const CountPruning pruning =
      make_pruning(model, std::move(thresholds), allowed_words, padded_vocabulary, interpolates_unigrams);
  const WithoutGil released;
  const auto write_piece = [&](std::string_view text) {
    const WithGilAgain gil;
    write(py::bytes(text));
  };
  const Runner runner = make_runner(threads, progress);
  const auto given = discounts.empty() ? nullptr : kneser_ney_with(discounts, model.index());
  const Estimates estimates(model.index(), given ? *given : model.backoff_method());
  if (pruning.changes_nothing()) return write_arpa(estimates, pruning.thresholds.size(), write_piece, runner);
  write_arpa(prune_by_count(estimates, pruning, runner), model.vocabulary(), write_piece, runner);
}

std::vector<std::pair<u64, u64>> lmplz_miscounts(const Corpus& corpus, u32 order) {
  std::vector<std::pair<u64, u64>> pairs;
  for (const auto& [right, taken] : kenlm::find_miscounts(corpus, order)) pairs.emplace_back(right, taken);
  return pairs;
}

std::vector<std::optional<Discounts>> lmplz_discounts(const Model& model, std::vector<std::pair<u64, u64>> miscounts) {
  const auto totals = model.index().totals();
  miscounts.resize(totals.size());
  std::vector<std::optional<Discounts>> by_depth(totals.size());
  for (size_t i = 0; i < totals.size(); ++i)
    by_depth[i] = kenlm::estimate_discounts(totals[i], {miscounts[i].first, miscounts[i].second});
  return by_depth;
}

}  // namespace

void bind_arpa(py::module_& module) {
  const py::call_guard<WithoutGil> released;
  module.def("write_arpa", export_arpa);
  module.def("add_lmplz_lines", kenlm::add_lines, released);
  module.def("lmplz_miscounts", lmplz_miscounts, released);
  module.def("lmplz_discounts", lmplz_discounts);
}

}  // namespace cnlm
