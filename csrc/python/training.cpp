#include <pybind11/stl.h>

#include "index/unpacked.hpp"
#include "python/bindings.hpp"
#include "python/convert.hpp"
#include "trained/train.hpp"

namespace cnlm {
namespace {

void add_sentence(Corpus& corpus, const py::object& tokens, const py::str& unknown_label) {
  const Utf8 label(unknown_label);
  for_each_item(tokens, [&](py::handle token) {
    require_token(token);
    const Utf8 spelling(token);
    corpus.add(spelling.view() == label.view() ? kUnknown : corpus.words().insert(spelling.view()));
  });
  corpus.end_sentence(false);
}

void add_lines(Corpus& corpus, const py::bytes& lines, bool keep_blank, unsigned threads) {
  const std::string_view text = lines;
  const WithoutGil released;
  corpus.add_lines(text, keep_blank, make_runner(threads));
}

py::dict word_counts(const Corpus& corpus) {
  const std::vector<u32> counts = count_words(corpus.text(), corpus.words().size());
  py::dict by_word;
  for (Word word = 0; word < counts.size(); ++word) {
    if (counts[word] > 0) by_word[to_str(corpus.words()[word])] = counts[word];
  }
  return by_word;
}

Layout to_layout(bool fast) { return fast ? Layout::kFast : Layout::kCompact; }

std::shared_ptr<Model> convert_model(const Model& model, bool fast, unsigned threads, const py::object& progress) {
  const WithoutGil released;
  return std::make_shared<Model>(convert(model, to_layout(fast), make_runner(threads, progress)));
}

std::shared_ptr<Model> train_model(Corpus& corpus, const Corpus& dev, std::string method, u32 order,
                                   decltype(Options::values) options, std::string metadata, bool fast, unsigned threads,
                                   const py::object& progress) {
  const Recipe recipe{std::move(method), order, {std::move(options)}, std::move(metadata), to_layout(fast)};
  const WithoutGil released;
  return std::make_shared<Model>(train(corpus, dev, recipe, make_runner(threads, progress)));
}

}  // namespace

void bind_training(py::module_& module) {
  py::class_<Corpus>(module, "Corpus")
      .def(py::init())
      .def("add_sentence", add_sentence)
      .def("add_lines", add_lines)
      .def(
          "add_text_of", [](Corpus& corpus, const Model& model) { add_to_corpus(model.index(), corpus); },
          py::call_guard<WithoutGil>())
      .def("close_vocabulary",
           [](Corpus& corpus, const py::object& words) { corpus.close_vocabulary(Utf8List(words).views()); })
      .def("word_counts", word_counts)
      .def("__contains__",
           [](const Corpus& corpus, const py::str& word) {
             return corpus.words().find(Utf8(word).view()) != WordTable::kAbsent;
           })
      .def_property_readonly("sentences", &Corpus::sentences)
      .def_property_readonly("tokens", [](const Corpus& corpus) { return corpus.text().size() - 1; });
  module.def("convert", convert_model);
  module.def("train", train_model);
}

}  // namespace cnlm
