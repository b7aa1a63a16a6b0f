// Binds the stream of n-grams. A function for each source returns an Ngrams object, whose methods run it into a sink.
#include <pybind11/stl.h>

#include "backoff/hash_store.hpp"
#include "backoff/hash_store_builder.hpp"
#include "backoff/listing.hpp"
#include "formats/arpa/reader.hpp"
#include "formats/arpa/writer.hpp"
#include "formats/kenlm/writing/binary_writer.hpp"
#include "methods/kneser_ney.hpp"
#include "mixture/merging.hpp"
#include "ngrams/filters.hpp"
#include "ngrams/word_filter.hpp"
#include "pruning/count_pruning.hpp"
#include "pruning/entropy_pruning.hpp"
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
  return {[chunks = py::iterable(chunks), settings, warn = py::object(warn)](NgramSink& sink, const Runner& runner) {
    ArpaReader reader(settings, sink, runner);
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
                       const std::vector<Discounts>& discounts, u64 spare_bytes) {
  return {[model, pruning, discounts, spare_bytes](NgramSink& sink, const Runner& runner) {
    const auto given = discounts.empty() ? nullptr : kneser_ney_with(discounts, model->index());
    const auto estimates = Estimates::of(model->index(), given ? *given : model->backoff_method(), spare_bytes, runner);
    write_pruned_by_count(*estimates, pruning, sink, runner);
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

Ngrams ngrams_of_model(const std::shared_ptr<Model>& model) { return {std::bind_front(&Model::write_ngrams, model)}; }

Ngrams filtered_by_words(const Ngrams& ngrams, std::vector<std::vector<std::string>> groups, bool allows_tags,
                         ScratchStore& scratch) {
  return {with_words(ngrams.source, {std::move(groups), allows_tags}, scratch)};
}

Ngrams with_counts_check(const Ngrams& ngrams, const py::object& check) {
  return {with_header_check(ngrams.source, [check = py::object(check)](const NgramHeader& header) {
    const WithGilAgain gil;
    check(header.counts);
  })};
}

// The sink that does nothing with its n-grams.
struct Discarder final : NgramSink {
  void begin(const NgramHeader& /*header*/) override {}
  void add(std::span<const NgramBatch> /*batches*/) override {}
  void end() override {}
};

void write_kenlm(const Ngrams& ngrams, const kenlm::BinarySettings& settings, const py::object& write, unsigned threads,
                 const py::object& progress) {
  const WithoutGil released;
  const auto write_with_gil = [&write](std::span<const u8> bytes) {
    const WithGilAgain gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    write(to_bytes(bytes));
  };
  kenlm::write_binary(ngrams.source, settings, write_with_gil, make_runner(threads, progress));
}

// Returns the counts of a model's n-grams, having checked that there is one at least, and no more than the greatest
// order.
std::vector<u64> checked_counts(std::vector<u64> counts) {
  if (counts.empty() || counts.size() > kMaxOrder) throw py::value_error("the order is out of range");
  return counts;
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

std::shared_ptr<Model> to_hash_store(const Ngrams& ngrams, bool has_word_list, bool lists_ngrams, unsigned threads,
                                     const py::object& progress) {
  const WithoutGil released;
  HashStoreBuilder builder({has_word_list, lists_ngrams});
  ngrams.source(builder, make_runner(threads, progress));
  return open_hash_store(ModelFile::of(builder.image()));
}

}  // namespace

void bind_ngrams(py::module_& module) {
  py::class_<CountPruning>(module, "CountPruning").def(py::init(&make_pruning));
  py::class_<Ngrams>(module, "Ngrams")
      .def_static("of_arpa", ngrams_of_arpa)
      .def_static("by_count", ngrams_by_count, py::arg().none(false), py::arg(), py::arg(), py::arg())
      .def_static("to_size", ngrams_to_size, py::arg().none(false), py::arg())
      .def_static("of_mixture", ngrams_of_mixture, py::arg().none(false), py::arg())
      .def_static("of_model", ngrams_of_model, py::arg().none(false))
      .def("with_words", filtered_by_words, py::keep_alive<0, 1>(), py::keep_alive<0, 4>())
      .def(
          "with_bigrams", [](const Ngrams& ngrams) { return Ngrams{with_bigrams(ngrams.source)}; },
          py::keep_alive<0, 1>())
      .def("with_counts_check", with_counts_check, py::keep_alive<0, 1>())
      .def(
          "pruned",
          [](const Ngrams& ngrams, u64 most, size_t order) {
            return Ngrams{pruned_by_entropy(ngrams.source, most, std::max<size_t>(order, 1))};
          },
          py::keep_alive<0, 1>())
      .def("discard",
           [](const Ngrams& ngrams, unsigned threads) {
             const WithoutGil released;
             Discarder discarder;
             ngrams.source(discarder, make_runner(threads));
           })
      .def("write_kenlm", write_kenlm)
      .def("write_arpa", write_arpa)
      .def("to_hash_store", to_hash_store);
  py::class_<kenlm::BinarySettings>(module, "BinarySettings")
      .def(py::init<bool, float, unsigned, unsigned, std::optional<u8>, bool, bool>(), py::arg("is_trie"),
           py::kw_only(), py::arg("slots_an_entry") = kenlm::BinarySettings().slots_an_entry,
           py::arg("probability_bits") = 0, py::arg("backoff_bits") = 0, py::arg("high_pointer_bits") = py::none(),
           py::arg("has_words") = true, py::arg("prefers_smaller") = false)
      .def("size",
           [](const kenlm::BinarySettings& settings, const std::vector<u64>& counts) {
             return kenlm::size_of_binary(checked_counts(counts), settings);
           })
      .def("memory", [](const kenlm::BinarySettings& settings, const std::vector<u64>& counts) {
        return kenlm::memory_of_writing(checked_counts(counts), settings);
      });
  module.def("memory_of_pruning",
             [](const std::vector<u64>& counts) { return memory_of_entropy_pruning(checked_counts(counts)); });
  module.def("memory_of_finding",
             [](const std::vector<u64>& counts) { return memory_of_finding(checked_counts(counts)); });
  module.def("count_kept", [](const TrainedModel& model, const CountPruning& pruning, const py::object& progress) {
    const WithoutGil released;
    return count_kept(model.index(), pruning, make_runner(1, progress));
  });
  module.def("require_prunable_to_size", [](const TrainedModel& model) { require_prunable_to_size(model.index()); });
}

}  // namespace cnlm
