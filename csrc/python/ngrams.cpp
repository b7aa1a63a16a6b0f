// Binds the stream of n-grams. A function for each source returns an Ngrams object, whose methods run it into a sink.
#include <pybind11/stl.h>

#include "backoff/hash_store.hpp"
#include "backoff/hash_store_builder.hpp"
#include "formats/arpa/reader.hpp"
#include "formats/arpa/writer.hpp"
#include "methods/kneser_ney.hpp"
#include "mixture/merging.hpp"
#include "pruning/count_pruning.hpp"
#include "pruning/size_pruning.hpp"
#include "python/bindings.hpp"
#include "python/convert.hpp"
#include "trained/trained_model.hpp"

namespace cnlm {
namespace {

// A source as Python holds it. It runs with the GIL released, but is copied and destroyed only with the GIL held.
struct Ngrams {
  NgramSource source;
};

using TrainedPointer = std::shared_ptr<TrainedModel>;

Ngrams ngrams_of_arpa(const py::iterable& chunks, float missing_unknown_log10, bool allows_missing_markers,
                      bool allows_positive_log10, const py::object& warn) {
  const ArpaSettings settings{missing_unknown_log10, allows_missing_markers, allows_positive_log10};
  return {[chunks, settings, warn](NgramSink& sink, const Runner& /*runner*/) {
    ArpaReader reader(settings, sink);
    {
      const WithGilAgain gil;
      for (const py::handle chunk : chunks) {
        const auto text = std::string_view(py::reinterpret_borrow<py::bytes>(chunk));
        const WithoutGil released;
        reader.feed(text);
      }
    }
    reader.finish();
    const WithGilAgain gil;
    for (const std::string& warning : reader.warnings()) warn(printable(warning));
  }};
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

Ngrams ngrams_by_count(const TrainedPointer& model, const CountPruning& pruning,
                       const std::vector<Discounts>& discounts) {
  return {[model, pruning, discounts](NgramSink& sink, const Runner& runner) {
    const auto given = discounts.empty() ? nullptr : kneser_ney_with(discounts, model->index());
    write_pruned_by_count({model->index(), given ? *given : model->backoff_method(), runner}, pruning, sink, runner);
  }};
}

Ngrams ngrams_to_size(const TrainedPointer& model, u64 most) {
  return {[model, most](NgramSink& sink, const Runner& runner) {
    prune_to_size(model->index(), model->backoff_method(), most, runner).write_to(model->spellings(), sink, runner);
  }};
}

Ngrams ngrams_of_mixture(const std::shared_ptr<Mixture>& mixture, size_t order) {
  if (order < 1 || order > kMaxOrder) throw py::value_error("the order is out of range");
  return {[mixture, order](NgramSink& sink, const Runner& runner) {
    merge_parts(*mixture, order, runner).write_to(mixture->spellings(), sink, runner);
  }};
}

void write_arpa(const Ngrams& ngrams, const py::object& write, unsigned threads, const py::object& progress) {
  const WithoutGil released;
  const Runner runner = make_runner(threads, progress);
  const auto write_with_gil = [&write](std::string_view text) {
    const WithGilAgain gil;
    write(py::bytes(text));
  };
  ArpaWriter writer(write_with_gil, runner);
  ngrams.source(writer, runner);
}

std::shared_ptr<Model> to_hash_store(const Ngrams& ngrams, bool has_word_list, bool lists_ngrams) {
  const WithoutGil released;
  HashStoreBuilder builder({has_word_list, lists_ngrams});
  ngrams.source(builder, make_runner(1));
  return open_hash_store(ModelFile::of(builder.image()));
}

}  // namespace

void bind_ngrams(py::module_& module) {
  py::class_<CountPruning>(module, "CountPruning").def(py::init(&make_pruning));
  py::class_<Ngrams>(module, "Ngrams")
      .def_static("of_arpa", ngrams_of_arpa)
      .def_static("by_count", ngrams_by_count, py::arg().none(false), py::arg(), py::arg())
      .def_static("to_size", ngrams_to_size, py::arg().none(false), py::arg())
      .def_static("of_mixture", ngrams_of_mixture, py::arg().none(false), py::arg())
      .def("write_arpa", write_arpa)
      .def("to_hash_store", to_hash_store);
  module.def("count_kept", [](const TrainedModel& model, const CountPruning& pruning, const py::object& progress) {
    const WithoutGil released;
    return count_kept(model.index(), pruning, make_runner(1, progress));
  });
  module.def("require_prunable_to_size", [](const TrainedModel& model) { require_prunable_to_size(model.index()); });
}

}  // namespace cnlm
