// Binds Decoder, the base class of kenlm.Model, which has the methods whose call overhead matters.
#include <pybind11/stl.h>

#include <array>
#include <string>

#include "python/bindings.hpp"
#include "python/docstrings.hpp"
#include "python/fast_calls.hpp"
#include "python/scorer.hpp"

namespace cnlm {
namespace {

using DecoderHolder = Holder<OpenScorer>;

const OpenScorer& opened(PyObject* self) {
  const OpenScorer& decoder = DecoderHolder::of(self);
  if (!decoder.scorer) throw py::value_error("the model is not open; call Model.__init__ with a path");
  return decoder;
}

void score_one(PyObject* self, PyObject* const* args, Py_ssize_t positional, PyObject* keywords, Detail detail,
               Scores& scores) {
  const auto [sentence, bos, eos] = parse<3>({"sentence", "bos", "eos"}, 1, args, positional, keywords);
  const Ends ends{true_by_default(bos), true_by_default(eos)};
  const OpenScorer& decoder = opened(self);
  const Utf8 text = decoder.speller().text(sentence);
  scores.sentences.clear();
  decoder.scorer->score(std::array{text.view()}, ends, detail, scores, shared_workspace());
}

PyObject* score(PyObject* self, PyObject* const* args, Py_ssize_t positional, PyObject* keywords) {
  return guarded([&] {
    static Scores scores;  // This is reused to save an allocation, and the GIL guards it.
    score_one(self, args, positional, keywords, Detail::kLog10, scores);
    return py::float_(scores.sentences.back().log10);
  });
}

py::tuple to_tuple(const TokenScore& token) {
  return py::make_tuple(token.log10, token.length, token.word == kUnknown);
}

PyObject* full_scores(PyObject* self, PyObject* const* args, Py_ssize_t positional, PyObject* keywords) {
  return guarded([&] {
    constexpr size_t kUsualTokens = 60;
    Scores scores;
    scores.tokens.reserve(kUsualTokens);
    score_one(self, args, positional, keywords, Detail::kTokens, scores);
    py::list tokens(scores.tokens.size());
    for (size_t i = 0; i < scores.tokens.size(); ++i) tokens[i] = to_tuple(scores.tokens[i]);
    return tokens;
  });
}

template <Detail Wanted>
PyObject* score_word(PyObject* self, PyObject* const* args, Py_ssize_t positional, PyObject* keywords) {
  return guarded([&]() -> py::object {
    const auto [in_state, word, out_state] = parse<3>({"in_state", "word", "out_state"}, 3, args, positional, keywords);
    const OpenScorer& decoder = opened(self);
    const OwnedState& in = state_value(in_state, "in_state");
    OwnedState& out = state_value(out_state, "out_state");
    if (!PyUnicode_Check(word)) {
      throw py::type_error(std::string("Argument 'word' has incorrect type (expected str, got ") +
                           Py_TYPE(word)->tp_name + ")");
    }
    // Composing runs Python, which could change the states, so it comes before they are read.
    const Utf8 spelling = decoder.speller().word(word);
    if (in.owner != 0 && in.owner != decoder.fingerprint) {
      throw py::value_error(
          "this State comes from another model, or from before a refit; start again with this model's "
          "BeginSentenceWrite or NullContextWrite");
    }
    const TokenScore token =
        decoder.scorer->advance(in.state, spelling.view(), Wanted, out.claim(decoder.fingerprint), shared_workspace());
    if (Wanted == Detail::kTokens) return to_tuple(token);
    return py::float_(token.log10);
  });
}

template <bool BeginsSentence>
PyObject* write_start(PyObject* self, PyObject* const* args, Py_ssize_t positional, PyObject* keywords) {
  return guarded([&]() -> py::object {
    OwnedState& out = state_value(parse<1>({"state"}, 1, args, positional, keywords)[0], "state");
    const OpenScorer& decoder = opened(self);
    const State empty;
    out.claim(decoder.fingerprint) = BeginsSentence ? decoder.scorer->sentence_start() : empty;
    return py::none();
  });
}

}  // namespace

void bind_decoder(py::module_& module) {
  static PyMethodDef methods[] = {
      fast_method("score", score, docstrings::kDecoderScore),
      fast_method("BaseScore", score_word<Detail::kLog10>, docstrings::kDecoderBaseScore),
      fast_method("_full_scores", full_scores, nullptr),
      fast_method("_full_score", score_word<Detail::kTokens>, nullptr),
      fast_method("BeginSentenceWrite", write_start<true>, docstrings::kDecoderBeginSentenceWrite),
      fast_method("NullContextWrite", write_start<false>, docstrings::kDecoderNullContextWrite),
      {}};
  bind_state(module);
  module.attr("Decoder") = DecoderHolder::make_type(
      "nltk_cnlm._core.Decoder",
      {{Py_tp_methods, methods}, {Py_tp_init, reinterpret_cast<void*>(initialize_holder<OpenScorer>)}});
}

}  // namespace cnlm
