// Writing ARPA, for export and for lmplz.
#include <pybind11/stl.h>

#include "backoff/count_pruning.hpp"
#include "backoff/hash_store.hpp"
#include "backoff/size_pruning.hpp"
#include "formats/arpa/writer.hpp"
#include "formats/kenlm/lmplz.hpp"
#include "methods/kneser_ney.hpp"
#include "mixture/merging.hpp"
#include "python/backoff.hpp"
#include "python/bindings.hpp"
#include "python/scorer.hpp"
#include "trained/trained_model.hpp"

namespace cnlm {
namespace {

// For use with the GIL released.
TextSink sink_of(const py::object& write) {
  return [&write](std::string_view text) {
    const WithGilAgain gil;
    write(py::bytes(text));
  };
}

CountPruning make_pruning(const TrainedModel& model, std::vector<u64> thresholds, const py::object& allowed_words,
                          u64 padded_vocabulary, bool interpolates_unigrams) {
  if (thresholds.empty() || !std::ranges::is_sorted(thresholds)) throw py::value_error("the thresholds must not fall");
  CountPruning pruning{std::move(thresholds), {}, padded_vocabulary, interpolates_unigrams};
  if (allowed_words.is_none()) return pruning;
  pruning.allowed_words.resize(model.vocabulary().size());
  for (const py::handle word : allowed_words) pruning.allowed_words[model.vocabulary().find(Utf8(word).view())] = true;
  return pruning;
}

// There is a threshold for each order. With discounts, the method is Kneser-Ney's rather than the model's.
void export_arpa(const TrainedModel& model, std::vector<u64> thresholds, const py::object& allowed_words,
                 u64 padded_vocabulary, bool interpolates_unigrams, const std::vector<Discounts>& discounts,
                 const py::object& write, unsigned threads, const py::object& progress) {
  const CountPruning pruning =
      make_pruning(model, std::move(thresholds), allowed_words, padded_vocabulary, interpolates_unigrams);
  const WithoutGil released;
  const Runner runner = make_runner(threads, progress);
  const auto given = discounts.empty() ? nullptr : kneser_ney_with(discounts, model.index());
  const Estimates estimates(model.index(), given ? *given : model.backoff_method(), runner);
  if (pruning.changes_nothing()) return write_arpa(estimates, pruning.thresholds.size(), sink_of(write), runner);
  write_arpa(prune_by_count(estimates, pruning, runner), model.vocabulary(), sink_of(write), runner);
}

u64 count_kept(const TrainedModel& model, std::vector<u64> thresholds, const py::object& progress) {
  const CountPruning pruning = make_pruning(model, std::move(thresholds), py::none(), 0, true);
  const WithoutGil released;
  const Runner runner = make_runner(1, progress);
  const Unpacked unpacked(model.index(), runner);
  u64 kept = 0;
  const auto count = [&](std::span<const Word> /*ngram*/, u64 /*count*/) {
    if (++kept % (1 << 16) == 0) runner.report("counting n-grams", kept, 0);
  };
  for (size_t length = 1; length <= pruning.thresholds.size(); ++length)
    unpacked.for_each_ngram(length, count, pruning.filter(length));
  return kept;
}

void export_to_size(const TrainedModel& model, u64 most, const py::object& write, unsigned threads,
                    const py::object& progress) {
  const WithoutGil released;
  const Runner runner = make_runner(threads, progress);
  write_arpa(prune_to_size(model.index(), model.backoff_method(), most, runner), model.vocabulary(), sink_of(write),
             runner);
}

NgramSource source_of(py::handle part) {
  if (py::isinstance<OpenBackoff>(part)) {
    const auto image = part.cast<const OpenBackoff&>().image;
    if (!image) throw py::value_error("a KenLM binary cannot list its n-grams");
    return [image](size_t length, std::vector<Word>& words) { append_listed_ngrams(*image, length, words); };
  }
  return [model = part.cast<std::shared_ptr<TrainedModel>>(), unpacked = std::shared_ptr<Unpacked>()](
             size_t length, std::vector<Word>& words) mutable {
    if (length > model->index().totals().size()) return;
    if (!unpacked) unpacked = std::make_shared<Unpacked>(model->index());
    unpacked->for_each_ngram(length, [&](std::span<const Word> ngram, u64 /*count*/) {
      words.insert(words.end(), ngram.begin(), ngram.end());
    });
  };
}

void export_mixture(const OpenScorer& open, const py::list& parts, size_t order, const py::object& write,
                    unsigned threads, const py::object& progress) {
  const auto* mixture = dynamic_cast<const Mixture*>(open.scorer.get());
  if (mixture == nullptr || parts.size() != mixture->file().parts().size() || order < 1 || order > kMaxOrder)
    throw py::value_error("these are not a mixture, its parts and an order");
  std::vector<NgramSource> sources;
  for (const py::handle part : parts) sources.push_back(source_of(part));
  const WithoutGil released;
  const Runner runner = make_runner(threads, progress);
  write_arpa(merge_parts(*mixture, sources, order, runner), mixture->file().vocabulary(), sink_of(write), runner);
}

std::vector<std::pair<u64, u64>> lmplz_miscounts(Corpus& corpus, u32 order) {
  std::vector<std::pair<u64, u64>> pairs;
  for (const auto& [right, taken] : kenlm::find_miscounts(corpus, order)) pairs.emplace_back(right, taken);
  return pairs;
}

std::vector<std::optional<Discounts>> lmplz_discounts(const TrainedModel& model,
                                                      std::vector<std::pair<u64, u64>> miscounts) {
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
  module.def("count_kept", count_kept);
  module.def("require_prunable_to_size", [](const TrainedModel& model) { require_prunable_to_size(model.index()); });
  module.def("write_arpa_to_size", export_to_size);
  module.def("write_mixed_arpa", export_mixture);
  module.def("add_lmplz_lines", kenlm::add_lines, released);
  module.def("lmplz_miscounts", lmplz_miscounts, released);
  module.def("lmplz_discounts", lmplz_discounts);
}

}  // namespace cnlm
