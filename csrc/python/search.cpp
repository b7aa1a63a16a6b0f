// Binds the searches of a trained model's text: finding a phrase, reading around it, overlap, and listing counts.
#include <pybind11/stl.h>

#include "formats/ngram_counts.hpp"
#include "python/bindings.hpp"
#include "python/spelling.hpp"
#include "search/overlap.hpp"
#include "search/phrases.hpp"
#include "search/text_reader.hpp"
#include "trained/trained_model.hpp"

namespace cnlm {
namespace {

// A trained model, with how text is spelt for it.
struct TextSearch {
  std::shared_ptr<const TrainedModel> model;
  bool composes;
  std::string unknown_label;

  std::pair<u64, u64> rows_of(const py::object& tokens) const {
    std::vector<Word> phrase;
    for_each_item(tokens, [&](py::handle token) {
      const Word word = to_word(model->scorer(), composes, token);
      phrase.push_back(word_to_match(word, Utf8(token).view(), unknown_label));
    });
    if (phrase.empty()) throw py::value_error("the phrase is empty; give at least one word");
    const Index::Range rows = rows_of_phrase(model->index(), phrase);
    return {rows.begin, rows.end};
  }

  py::list spellings(const std::vector<Word>& words) const {
    py::list tokens;
    for (const Word word : words) {
      if (word >= model->vocabulary().size()) throw py::index_error("there is no such word");
      tokens.append(to_str(word == kUnknown ? unknown_label : model->vocabulary()[word]));
    }
    return tokens;
  }

  void measure(Overlap& overlap, const py::object& lines, unsigned threads) const {
    const Speller speller{model->scorer(), composes};
    const auto texts = Utf8List::of_lines(lines, [&](py::handle text) { return speller.text(text); });
    const WithoutGil released;
    overlap.add(model->index(), texts.views(), unknown_label, make_runner(threads));
  }

  void write_counts(u32 order, u64 min_count, const py::object& write, const py::object& progress) const {
    const auto sink = [&](std::span<const u8> bytes) {
      const WithGilAgain gil;
      write(to_bytes(bytes));
    };
    const WithoutGil released;
    write_ngram_counts(model->index(), std::min(order, kMaxOrder), min_count, sink, make_runner(1, progress));
  }
};

std::unique_ptr<TextReader> open_text_reader(const TrainedModel& model, unsigned threads, const py::object& progress) {
  const WithoutGil released;
  return std::make_unique<TextReader>(model.image(), model.index(), make_runner(threads, progress));
}

std::vector<std::pair<u64, u64>> places_of_rows(const TextReader& reader, u64 begin, u64 end, unsigned threads) {
  std::vector<std::pair<u64, u64>> pairs;
  const WithoutGil released;
  for (const Place& place : reader.places({begin, end}, make_runner(threads)))
    pairs.emplace_back(place.sentence, place.offset);
  return pairs;
}

}  // namespace

void bind_search(py::module_& module) {
  py::class_<CopiedSpan>(module, "CopiedSpan")
      .def_readonly("line", &CopiedSpan::line)
      .def_readonly("position", &CopiedSpan::position)
      .def_readonly("words", &CopiedSpan::words);
  py::class_<Overlap>(module, "Overlap")
      .def(py::init())
      .def_readonly("sentences", &Overlap::sentences)
      .def_readonly("absent_tokens", &Overlap::absent_tokens)
      .def_readonly("copied_lines", &Overlap::copied_lines)
      .def_readonly("by_longest", &Overlap::by_longest)
      .def_readonly("by_longest_copied", &Overlap::by_longest_copied)
      .def_property_readonly("spans", [](const Overlap& overlap) { return overlap.spans; });
  py::class_<TextSearch>(module, "TextSearch")
      .def(py::init([](std::shared_ptr<TrainedModel> model, bool composes, const py::str& unknown_label) {
             return TextSearch{std::move(model), composes, std::string(Utf8(unknown_label).view())};
           }),
           py::arg().none(false), py::arg(), py::arg())
      .def("rows_of", &TextSearch::rows_of)
      .def("spellings", &TextSearch::spellings)
      .def("measure", &TextSearch::measure)
      .def("write_counts", &TextSearch::write_counts);
  const py::call_guard<WithoutGil> released;
  py::class_<TextReader>(module, "TextReader")
      .def(py::init(&open_text_reader), py::keep_alive<1, 2>())
      .def("row_of_sentence", &TextReader::row_of_sentence)
      .def("places", places_of_rows)
      .def("up_to", &TextReader::up_to, released)
      .def("after", &TextReader::after, released);
}

}  // namespace cnlm
