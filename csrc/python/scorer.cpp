// The base class of kenlm.Model: the methods whose call overhead matters. pybind11's dispatch would
// cost as much as scoring a word.
#include <pybind11/stl.h>

#include <array>
#include <cmath>
#include <string>

#include "model/sentences.hpp"
#include "python/bindings.hpp"
#include "python/composing.hpp"
#include "python/state.hpp"

namespace cnlm {
namespace {

struct Opened {
  u64 fingerprint = 0;
  std::shared_ptr<const Model> model;
  bool compose = false;
  // In place of `model`: a Model of the real package, and its empty State.
  py::object foreign;
  py::object foreign_null;

  Utf8 bytes_of(py::handle text) const { return compose ? Utf8(composed(text)) : Utf8(text); }

  // Lets a method of the real model write a new state, and wraps it.
  template <class Write>
  py::object write_foreign(StateValue& out, const Write& write) const {
    py::object state = py::type::of(foreign_null)();
    py::object result = write(state);
    out = {fingerprint, {}, state.equal(foreign_null) ? py::object() : state};
    return result;
  }
};

using ScorerHolder = Holder<Opened>;

const Opened& opened(PyObject* self) {
  const Opened& scorer = ScorerHolder::of(self);
  if (scorer.fingerprint == 0) throw py::value_error("the model is not open; call Model.__init__ with a path");
  return scorer;
}

// Optional arguments that were not given are null.
template <size_t Count>
std::array<PyObject*, Count> parse(const std::array<const char*, Count>& names, size_t required, PyObject* const* args,
                                   Py_ssize_t positional, PyObject* keywords) {
  std::array<PyObject*, Count> values{};
  if (static_cast<size_t>(positional) > Count) throw py::type_error("too many arguments");
  for (size_t i = 0; i < Count; ++i) values[i] = static_cast<Py_ssize_t>(i) < positional ? args[i] : nullptr;
  for (Py_ssize_t i = 0; keywords != nullptr && i < PyTuple_GET_SIZE(keywords); ++i) {
    PyObject* keyword = PyTuple_GET_ITEM(keywords, i);
    const auto name = std::ranges::find_if(
        names, [&](const char* known) { return PyUnicode_CompareWithASCIIString(keyword, known) == 0; });
    if (name == names.end() || values[name - names.begin()] != nullptr) {
      throw py::type_error("unexpected or repeated argument " + std::string(py::repr(keyword)));
    }
    values[name - names.begin()] = args[positional + i];
  }
  for (size_t i = 0; i < required; ++i) {
    if (values[i] == nullptr) throw py::type_error(std::string("missing argument '") + names[i] + "'");
  }
  return values;
}

bool true_by_default(PyObject* flag) { return flag == nullptr || py::bool_(py::reinterpret_borrow<py::object>(flag)); }

PyObject* score(PyObject* self, PyObject* const* args, Py_ssize_t positional, PyObject* keywords) {
  return guarded([&]() -> py::object {
    const auto [sentence, bos, eos] = parse<3>({"sentence", "bos", "eos"}, 1, args, positional, keywords);
    const Ends ends{true_by_default(bos), true_by_default(eos)};
    const Opened& scorer = opened(self);
    if (scorer.foreign) return scorer.foreign.attr("score")(py::handle(sentence), ends.begin, ends.end);
    const Utf8 text = scorer.bytes_of(sentence);
    return py::float_(score_sentence(scorer.model->scorer(), text.view(), ends, shared_workspace()));
  });
}

// Only for our own models.
PyObject* full_scores(PyObject* self, PyObject* const* args, Py_ssize_t positional, PyObject* keywords) {
  return guarded([&]() -> py::object {
    const auto [sentence, bos, eos] = parse<3>({"sentence", "bos", "eos"}, 1, args, positional, keywords);
    const Ends ends{true_by_default(bos), true_by_default(eos)};
    const Opened& scorer = opened(self);
    const Utf8 text = scorer.bytes_of(sentence);
    Workspace& work = shared_workspace();
    const auto [begin, end] = predict_sentence(scorer.model->scorer(), text.view(), ends, true, work);
    // Making a tuple can start the collector, and so run Python, which may use the workspace.
    std::vector<std::tuple<double, int, bool>> scores;
    scores.reserve(end - begin);
    for (size_t i = begin; i < end; ++i)
      scores.emplace_back(quick_log10(work.probabilities[i]), work.lengths[i], work.tokens[i] == kUnknown);
    return py::cast(scores);
  });
}

// With `Full`, returns the n-gram's length and the unknown flag too.
template <bool Full>
PyObject* score_word(PyObject* self, PyObject* const* args, Py_ssize_t positional, PyObject* keywords) {
  return guarded([&]() -> py::object {
    const auto values = parse<3>({"in_state", "word", "out_state"}, 3, args, positional, keywords);
    const Opened& scorer = opened(self);
    const StateValue& in = state_value(values[0], "in_state");
    const py::handle spelling = values[1];
    StateValue& out = state_value(values[2], "out_state");
    if (!PyUnicode_Check(spelling.ptr())) {
      throw py::type_error(std::string("Argument 'word' has incorrect type (expected str, got ") +
                           Py_TYPE(spelling.ptr())->tp_name + ")");
    }
    // Normalising runs Python, which could change the states, so it comes before they are read.
    const Word word = scorer.foreign ? kUnknown : scorer.model->scorer().find(scorer.bytes_of(spelling).view());
    if (in.owner != 0 && in.owner != scorer.fingerprint) {
      throw py::value_error(
          "this State comes from another model, or from before a refit; start again with this model's "
          "BeginSentenceWrite or NullContextWrite");
    }
    if (scorer.foreign) {
      return scorer.write_foreign(out, [&](const py::object& state) -> py::object {
        const py::object& before = in.foreign ? in.foreign : scorer.foreign_null;
        py::object result = scorer.foreign.attr(Full ? "BaseFullScore" : "BaseScore")(before, spelling, state);
        if (!Full) return result;
        return py::make_tuple(result.attr("log_prob"), result.attr("ngram_length"), result.attr("oov"));
      });
    }
    const Prediction prediction = scorer.model->scorer().advance(in.state, word, out.state, shared_workspace());
    out.owner = scorer.fingerprint;
    out.foreign = {};
    const double log10 = quick_log10(prediction.probability);
    if (Full) return py::make_tuple(log10, prediction.length, word == kUnknown);
    return py::float_(log10);
  });
}

template <bool BeginsSentence>
PyObject* write_start(PyObject* self, PyObject* const* args, Py_ssize_t positional, PyObject* keywords) {
  return guarded([&]() -> py::object {
    StateValue& out = state_value(parse<1>({"state"}, 1, args, positional, keywords)[0], "state");
    const Opened& scorer = opened(self);
    if (BeginsSentence && scorer.foreign) return scorer.write_foreign(out, scorer.foreign.attr("BeginSentenceWrite"));
    const State empty;
    out.state = BeginsSentence ? scorer.model->scorer().sentence_start() : empty;
    out.owner = scorer.fingerprint;
    out.foreign = {};
    return py::none();
  });
}

PyObject* open_own(PyObject* self, PyObject* args) {
  return guarded([&] {
    const auto given = py::reinterpret_borrow<py::tuple>(args);
    const auto model = given[0].cast<std::shared_ptr<Model>>();
    ScorerHolder::of(self) = {model->image().fingerprint() | 1, model, given[1].cast<bool>(), {}, {}};
    return py::none();
  });
}

PyObject* open_foreign(PyObject* self, PyObject* args) {
  return guarded([&] {
    const auto given = py::reinterpret_borrow<py::tuple>(args);
    ScorerHolder::of(self) = {static_cast<u64>(py::hash(given[2])) | 1, nullptr, false, given[0], given[1]};
    return py::none();
  });
}

template <class Function>
PyMethodDef fast_method(const char* name, Function function, const char* doc) {
  return {name, reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(function)), METH_FASTCALL | METH_KEYWORDS,
          doc};
}

}  // namespace

void bind_scorer(py::module_& module) {
  static PyMethodDef methods[] = {
      fast_method("score", score,
                  "score($self, sentence, bos=True, eos=True)\n--\n\n"
                  "The log10 probability of a tokenised sentence, after <s> if bos, and with </s> if eos."),
      fast_method("BaseScore", score_word<false>,
                  "BaseScore($self, in_state, word, out_state)\n--\n\n"
                  "The log10 probability of the word after in_state. Sets out_state, which may be the same object."),
      fast_method("_full_scores", full_scores, nullptr),
      fast_method("_full_score", score_word<true>, nullptr),
      fast_method("BeginSentenceWrite", write_start<true>,
                  "BeginSentenceWrite($self, state)\n--\n\nSet the state to the start of a sentence."),
      fast_method("NullContextWrite", write_start<false>,
                  "NullContextWrite($self, state)\n--\n\nSet the state to no context at all."),
      {"_open_own", open_own, METH_VARARGS, nullptr},
      {"_open_foreign", open_foreign, METH_VARARGS, nullptr},
      {}};
  bind_state(module);
  module.attr("Scorer") = ScorerHolder::make_type("nltk_cnlm._core.Scorer", {{Py_tp_methods, methods}});
}

}  // namespace cnlm
