// Binds what a trained model offers beyond any other kind: counts, distributions, and scoring by word ids.
#include <pybind11/stl.h>

#include <cmath>

#include "index/counts.hpp"
#include "index/unpacked.hpp"
#include "python/bindings.hpp"
#include "python/scorer.hpp"
#include "trained/trained_model.hpp"

namespace cnlm {
namespace {

double probability(const TrainedModel& model, bool composes, const py::object& word, const py::object& context) {
  std::vector<Word> ngram = context.is_none() || (PyUnicode_Check(context.ptr()) && py::len(context) == 0)
                                ? std::vector<Word>()
                                : to_words(model.scorer(), composes, context);
  ngram.push_back(to_word(model.scorer(), composes, word));
  return model.scorer().probability_of_last(ngram, shared_workspace());
}

// Returns the summed log2 probability of the n-grams' last words, and their number. It skips those that end in padding.
std::pair<double, u64> sum_log2(const TrainedModel& model, bool composes, const py::object& ngrams) {
  long double sum = 0;
  u64 count = 0;
  for_each_item(ngrams, [&](py::handle item) {
    const std::vector<Word> ngram = to_words(model.scorer(), composes, item);
    if (ngram.empty()) throw py::value_error("an n-gram is empty; each needs at least the word to predict");
    if (ngram.back() == kBegin || (ngram.back() == kEnd && ngram.size() > 1 && ngram.end()[-2] == kEnd)) return;
    sum += std::log2(model.scorer().probability_of_last(ngram, shared_workspace()));
    ++count;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  });
  return {static_cast<double>(sum), count};
}

py::array_t<double> distribution(const TrainedModel& model, bool composes, const py::object& context,
                                 unsigned threads) {
  const std::vector<Word> history = to_words(model.scorer(), composes, context);
  const State state = model.tree().state_after(history, shared_workspace());
  py::array_t<double> probabilities(model.vocabulary().size());
  const std::span out(probabilities.mutable_data(), model.vocabulary().size());
  {
    const WithoutGil released;
    model.tree().distribution(state, out, make_runner(threads));
  }
  return probabilities;
}

py::tuple score_token_lists(const TrainedModel& model, bool composes, const py::object& token_lists, unsigned threads) {
  std::vector<std::vector<Word>> sentences;
  for_each_item(token_lists,
                [&](py::handle tokens) { sentences.push_back(to_words(model.scorer(), composes, tokens)); });
  return token_columns([&] {
    const WithoutGil released;
    return score_batch(model.scorer(), sentences, {}, Detail::kTokens, make_runner(threads));
  }());
}

OpenScorer plain_scorer_of(const std::shared_ptr<TrainedModel>& model, bool composes) {
  return {kneser_ney_scorer(model), ~model->image().fingerprint() | 1, composes};
}

std::vector<std::pair<u64, u64>> ngram_totals(const TrainedModel& model) {
  std::vector<std::pair<u64, u64>> totals;
  for (const NgramTotals& total : model.index().totals()) totals.emplace_back(total.occurrences, total.types);
  return totals;
}

py::array_t<Word> text_of(const TrainedModel& model) {
  const Text text = [&] {
    const WithoutGil released;
    return Unpacked(model.index()).text();
  }();
  return py::array_t<Word>(static_cast<py::ssize_t>(text.size() - 1), text.data() + 1);
}

}  // namespace

void bind_trained(py::module_& module) {
  const py::call_guard<WithoutGil> released;
  py::class_<TrainedModel, Model, std::shared_ptr<TrainedModel>>(module, "TrainedModel")
      .def_property_readonly("metadata", [](const TrainedModel& model) { return py::bytes(model.metadata()); })
      .def_property_readonly("is_fast", [](const TrainedModel& model) { return model.layout() == Layout::kFast; })
      .def("plain_scorer", plain_scorer_of)
      .def_property_readonly("sentences", [](const TrainedModel& model) { return model.index().sentences(); })
      .def_property_readonly("vocabulary_size", [](const TrainedModel& model) { return model.vocabulary().size(); })
      .def("log_likelihoods",
           [](const TrainedModel& model) {
             const auto values = model.method().log_likelihoods();
             return std::vector(values.begin(), values.end());
           })
      .def("ngram_totals", ngram_totals)
      .def("count",
           [](const TrainedModel& model, bool composes, const py::object& word) {
             return model.index().rows_of(to_word(model.scorer(), composes, word)).size();
           })
      .def("followers",
           [](const TrainedModel& model, bool composes, const py::object& context) {
             return count_followers(model.index(), to_words(model.scorer(), composes, context));
           })
      .def(
          "ngrams", [](const TrainedModel& model, size_t length) { return count_ngrams(model.index(), length); },
          released)
      .def("text", text_of)
      .def("probability", probability)
      .def("sum_log2", sum_log2)
      .def("distribution", distribution)
      .def("score_token_lists", score_token_lists);
}

}  // namespace cnlm
