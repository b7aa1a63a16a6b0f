// What our own model files offer beyond scoring.
#include <pybind11/stl.h>

#include <cmath>

#include "index/counts.hpp"
#include "index/unpacked.hpp"
#include "methods/kneser_ney.hpp"
#include "python/bindings.hpp"
#include "python/scorer.hpp"
#include "trained/trained_model.hpp"

namespace cnlm {
namespace {

double probability_of_last(const TrainedModel& model, std::span<const Word> ngram) {
  if (ngram.back() == kBegin) return 0;
  Workspace& work = shared_workspace();
  work.get<TokenSpace>().tokens.assign(ngram.begin(), ngram.end());
  return model.scorer().predict_last(work);
}

double probability(const TrainedModel& model, bool composes, const py::object& word, const py::object& context) {
  std::vector<Word> ngram = context.is_none() || (PyUnicode_Check(context.ptr()) && py::len(context) == 0)
                                ? std::vector<Word>()
                                : to_words(model.scorer(), composes, context);
  ngram.push_back(to_word(model.scorer(), composes, word));
  return probability_of_last(model, ngram);
}

// Leaves out n-grams whose target is only padding.
std::pair<double, u64> sum_log2(const TrainedModel& model, bool composes, const py::object& ngrams) {
  long double sum = 0;
  u64 count = 0;
  for_each_item(ngrams, [&](py::handle item) {
    const std::vector<Word> ngram = to_words(model.scorer(), composes, item);
    if (ngram.empty()) throw py::value_error("an n-gram is empty; each needs at least the word to predict");
    if (ngram.back() == kBegin || (ngram.back() == kEnd && ngram.size() > 1 && ngram.end()[-2] == kEnd)) return;
    sum += std::log2(probability_of_last(model, ngram));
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

// It keeps the model alive.
OpenScorer scorer_of(const std::shared_ptr<TrainedModel>& model, bool composes) {
  return {{model, &model->scorer()}, model->image().fingerprint() | 1, composes};
}

OpenScorer plain_scorer_of(const std::shared_ptr<TrainedModel>& model, bool composes) {
  struct Plain {
    explicit Plain(std::shared_ptr<TrainedModel> owner) : model(std::move(owner)) {}
    std::shared_ptr<TrainedModel> model;
    std::unique_ptr<Method> method = modified_kneser_ney(model->index());
    TreeScorer scorer{model->index(), *method};
  };
  const auto plain = std::make_shared<Plain>(model);
  return {{plain, &plain->scorer}, ~model->image().fingerprint() | 1, composes};
}

std::vector<std::pair<std::vector<Word>, u64>> ngrams(const TrainedModel& model, size_t length) {
  std::vector<std::pair<std::vector<Word>, u64>> all;
  if (length > model.index().order()) return all;
  Unpacked(model.index()).for_each_ngram(length, [&](std::span<const Word> ngram, u64 count) {
    all.emplace_back(std::vector(ngram.begin(), ngram.end()), count);
  });
  return all;
}

std::vector<std::pair<u64, u64>> ngram_totals(const TrainedModel& model) {
  std::vector<std::pair<u64, u64>> totals;
  for (const NgramTotals& total : model.index().totals()) totals.emplace_back(total.occurrences, total.types);
  return totals;
}

}  // namespace

void bind_model(py::module_& module) {
  const py::call_guard<WithoutGil> released;
  py::class_<Image>(module, "File", py::buffer_protocol())
      .def_buffer(to_buffer)
      .def(
          "verify", [](const Image& image) { image.stream_to([](std::span<const u8>) {}); }, released)
      .def("write_to",
           [](const Image& image, const py::object& write) {
             image.stream_to([&](std::span<const u8> bytes) {
               if (PyErr_CheckSignals() != 0) throw py::error_already_set();
               write(py::bytes(reinterpret_cast<const char*>(bytes.data()), bytes.size()));
             });
           })
      .def_property_readonly("version", &Image::version)
      .def("sections", list_sections);
  py::class_<TrainedModel, std::shared_ptr<TrainedModel>>(module, "Model", py::buffer_protocol())
      .def_buffer([](const TrainedModel& model) { return to_buffer(model.image()); })
      .def_property_readonly("file", [](const TrainedModel& model) { return &model.image(); })
      .def_property_readonly("metadata", [](const TrainedModel& model) { return py::bytes(model.metadata()); })
      .def_property_readonly("is_fast", [](const TrainedModel& model) { return model.layout() == Layout::kFast; })
      .def("scorer", scorer_of)
      .def("plain_scorer", plain_scorer_of)
      .def_property_readonly("sentences", [](const TrainedModel& model) { return model.index().sentences(); })
      .def_property_readonly("vocabulary_size", [](const TrainedModel& model) { return model.vocabulary().size(); })
      .def("log_likelihoods",
           [](const TrainedModel& model) {
             const auto values = model.method().log_likelihoods();
             return std::vector(values.begin(), values.end());
           })
      .def("ngram_totals", ngram_totals)
      .def("words", [](const TrainedModel& model) { return list_words(model.vocabulary()); })
      .def("count",
           [](const TrainedModel& model, bool composes, const py::object& word) {
             return model.index().rows_of(to_word(model.scorer(), composes, word)).size();
           })
      .def("followers",
           [](const TrainedModel& model, bool composes, const py::object& context) {
             return count_followers(model.index(), to_words(model.scorer(), composes, context));
           })
      .def("ngrams", ngrams, released)
      .def("probability", probability)
      .def("sum_log2", sum_log2)
      .def("distribution", distribution)
      .def("score_token_lists", score_token_lists);
}

}  // namespace cnlm
