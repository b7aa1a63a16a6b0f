// Binds documents: scoring one at a time or many on threads, and fitting their gates.
#include "document/document.hpp"

#include <pybind11/stl.h>

#include "document/batches.hpp"
#include "python/bindings.hpp"
#include "python/docstrings.hpp"
#include "python/fast_calls.hpp"
#include "python/scorer.hpp"

namespace cnlm {
namespace {

struct OpenDocument {
  OpenScorer open;
  std::shared_ptr<const Gates> gates;
  Document document{*open.scorer, *gates};
};

struct GateExamples {
  std::vector<GateInputs> inputs;
};

bool is_text(py::handle sentence) { return PyUnicode_Check(sentence.ptr()) || PyBytes_Check(sentence.ptr()); }

// Returns the model's own probability of each token in an iterable of str.
std::vector<TokenProbability> score_tokens(const OpenScorer& open, py::handle tokens, Ends ends) {
  std::vector<Utf8> spellings;
  std::vector<std::string_view> words;
  for_each_item(tokens, [&](py::handle token) {
    require_token(token);
    words.push_back(spellings.emplace_back(open.speller().word(token)).view());
  });
  return score_words(*open.scorer, words, ends, shared_workspace());
}

std::span<const TokenProbability> score_in(OpenDocument& self, py::handle sentence, bool bos, bool eos) {
  if (!is_text(sentence)) return self.document.score(score_tokens(self.open, sentence, {bos, eos}), {bos, eos});
  const Utf8 text = self.open.speller().text(sentence);
  return self.document.score(text.view(), {bos, eos}, shared_workspace());
}

void add_to(OpenDocument& self, py::handle sentence, std::vector<GateInputs>* inputs) {
  if (is_text(sentence)) {
    const Utf8 text = self.open.speller().text(sentence);
    self.document.add(text.view(), shared_workspace(), inputs);
  } else {
    self.document.add(score_tokens(self.open, sentence, {}), inputs);
  }
}

std::vector<std::tuple<double, u32, bool>> full_scores_in(OpenDocument& self, py::handle sentence, bool bos, bool eos) {
  std::vector<std::tuple<double, u32, bool>> tokens;
  for (const TokenProbability& token : score_in(self, sentence, bos, eos))
    tokens.emplace_back(token.score().log10, token.length, token.word == kUnknown);
  return tokens;
}

py::tuple adjustment_after(OpenDocument& self, py::handle context, bool bos) {
  const auto [scale, words, additions] = self.document.adjustment(score_tokens(self.open, context, {bos, false}), bos);
  return py::make_tuple(scale, to_array(words), to_array(additions));
}

py::tuple score_many_documents(OpenDocument& self, const py::object& lines, const std::vector<size_t>& sizes,
                               unsigned threads) {
  const auto sentences = Utf8List::of_lines(lines, [&](py::handle text) { return self.open.speller().text(text); });
  return token_columns([&] {
    const WithoutGil released;
    return score_documents(self.document, sentences.views(), sizes, make_runner(threads));
  }());
}

using DocumentHolder = Holder<std::shared_ptr<OpenDocument>>;

OpenDocument& held_document(PyObject* self) {
  if (!DocumentHolder::of(self)) throw py::value_error("the document is not open; get one from a model's document()");
  return *DocumentHolder::of(self);
}

PyObject* call_score(PyObject* self, PyObject* const* args, Py_ssize_t positional, PyObject* keywords) {
  return guarded([&] {
    const auto [sentence, bos, eos] = parse<3>({"sentence", "bos", "eos"}, 1, args, positional, keywords);
    const Ends ends{true_by_default(bos), true_by_default(eos)};
    return py::float_(
        sum_of_tokens(score_in(held_document(self), sentence, ends.begin, ends.end), Detail::kLog10).log10);
  });
}

PyObject* call_add(PyObject* self, PyObject* const* args, Py_ssize_t positional, PyObject* keywords) {
  return guarded([&] {
    add_to(held_document(self), parse<1>({"sentence"}, 1, args, positional, keywords)[0], nullptr);
    return py::none();
  });
}

std::shared_ptr<Gates> fit_gates(const Gates& start, GateExamples& examples, size_t passes, float rate,
                                 float prior_precision, unsigned threads) {
  const WithoutGil released;
  return std::make_shared<Gates>(start.fitted(examples.inputs, {passes, rate, prior_precision}, make_runner(threads)));
}

}  // namespace

void bind_document(py::module_& module) {
  py::class_<GateExamples>(module, "Examples").def(py::init()).def("__len__", [](const GateExamples& examples) {
    return examples.inputs.size();
  });
  py::class_<Gates, std::shared_ptr<Gates>>(module, "Gates")
      .def(py::init<std::vector<LaneArray>>())
      .def_static("built_in", [] { return std::make_shared<Gates>(Gates::built_in()); })
      .def_static("at_random", [] { return std::make_shared<Gates>(Gates::at_random()); })
      .def("weights", [](const Gates& gates) { return std::vector(gates.weights().begin(), gates.weights().end()); })
      .def("fitted", fit_gates);
  py::class_<OpenDocument, std::shared_ptr<OpenDocument>>(module, "Document")
      .def(py::init(
               [](const OpenScorer& open, const std::shared_ptr<Gates>& gates) { return OpenDocument{open, gates}; }),
           py::arg("scorer"), py::arg("gates").none(false))
      .def("copy", [](const OpenDocument& self) { return self; })
      .def("full_scores", full_scores_in)
      .def("add_examples", [](OpenDocument& self, py::handle sentence,
                              GateExamples& examples) { add_to(self, sentence, &examples.inputs); })
      .def("adjustment", adjustment_after)
      .def("score_documents", score_many_documents);

  static PyMethodDef methods[] = {fast_method("score", call_score, docstrings::kDocumentCallsScore),
                                  fast_method("add", call_add, docstrings::kDocumentCallsAdd),
                                  {}};
  module.attr("DocumentCalls") = DocumentHolder::make_type(
      "nltk_cnlm._core.DocumentCalls",
      {{Py_tp_methods, methods},
       {Py_tp_init, reinterpret_cast<void*>(initialize_holder<std::shared_ptr<OpenDocument>>)}});
}

}  // namespace cnlm
