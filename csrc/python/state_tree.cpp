// Binds StateTree, which answers the calls of flashlight's decoders. It is written against CPython directly, since a
// decoder makes millions of calls, most of which it has made before.
#include <deque>

#include "python/bindings.hpp"
#include "python/fast_calls.hpp"
#include "python/scorer.hpp"
#include "util/interner.hpp"

namespace cnlm {
namespace {

// Keeps our State for each of the decoder's states in one utterance, and the answer to each call so far. The decoder's
// states are Python objects, which are told apart by their addresses and so must be kept alive.
class StateTree {
 public:
  static constexpr Py_ssize_t kEndIndex = -1;  // This is flashlight's index for the child after </s>.

  void open(OpenScorer scorer, const py::tuple& words) {
    scorer_ = std::move(scorer);
    words_ = words;
  }

  // Forgets every state, and makes `root` the first of a new utterance.
  void restart(py::handle root, bool begins_sentence) {
    if (!scorer_.scorer) throw py::value_error("the model is not open; call __init__ with a model");
    const Utterance earlier = std::exchange(utterance_, {});  // Freeing it may run Python, so that comes last.
    Node& node = node_at({root.ptr(), kItself});
    node.object = py::reinterpret_borrow<py::object>(root);
    if (begins_sentence) node.state = scorer_.scorer->sentence_start();
  }

  py::object after_word(py::handle state, Py_ssize_t index) {
    const Py_ssize_t words = words_ ? PyTuple_GET_SIZE(words_.ptr()) : 0;
    if (index < 0 || index >= words) {
      throw py::value_error("the decoder asks for word " + std::to_string(index) + " of " + std::to_string(words) +
                            "; give FlashlightLM its dictionary");
    }
    return answer(state, index);
  }

  // Returns the child of `state` for a word's index or kEndIndex, and that word's log10 probability.
  py::object answer(py::handle state, Py_ssize_t index) {
    if (const py::object& known = node_at({state.ptr(), index}).object) return known;
    state_at(state);
    // Making the child and spelling the word run Python, which might restart the tree, so no node is held across them.
    static const py::handle child_name = py::str("child").release();
    const py::object child = checked(PyObject_CallMethodOneArg(state.ptr(), child_name.ptr(), py::int_(index).ptr()));
    const Utf8 word =
        index == kEndIndex ? Utf8(py::str("</s>")) : scorer_.speller().word(PyTuple_GET_ITEM(words_.ptr(), index));
    const State& before = state_at(state);
    Node& after = node_at({child.ptr(), kItself});
    const double log10 =
        scorer_.scorer->advance(before, word.view(), Detail::kLog10, after.state, shared_workspace()).log10;
    after.object = child;
    py::object result = py::make_tuple(child, log10);
    return node_at({state.ptr(), index}).object = std::move(result);
  }

 private:
  static constexpr Py_ssize_t kItself = -2;

  // A state and a word's index, for an answer, or a state and kItself, for the state.
  struct Key {
    const PyObject* state;
    Py_ssize_t index;
  };
  struct Node {
    py::object object;  // The answer or the decoder's state. It is null if the key has only been asked for.
    State state;
  };
  struct Utterance {
    Interner<Key> keys;
    std::deque<Node> nodes;  // Indexed by the key's id.
  };

  Node& node_at(const Key& key) {
    const u32 id = utterance_.keys.add(key, 0);
    return id < utterance_.nodes.size() ? utterance_.nodes[id] : utterance_.nodes.emplace_back();
  }

  const State& state_at(py::handle state) {
    const Node& node = node_at({state.ptr(), kItself});
    if (node.object) return node.state;
    throw py::value_error("this state is from an earlier utterance; give each decoder a FlashlightLM of its own");
  }

  OpenScorer scorer_;
  py::object words_;  // A tuple.
  Utterance utterance_;
};

using TreeHolder = Holder<StateTree>;

int initialize_tree(PyObject* self, PyObject* args, PyObject* /*keywords*/) {
  const auto done = py::reinterpret_steal<py::object>(guarded([&] {
    auto [scorer, words] = py::handle(args).cast<std::pair<OpenScorer, py::tuple>>();
    TreeHolder::of(self).open(std::move(scorer), words);
    return py::none();
  }));
  return done ? 0 : -1;
}

PyObject* call_tree(PyObject* self, PyObject* args, PyObject* keywords) {
  PyObject* state = nullptr;
  Py_ssize_t index = 0;
  if (keywords == nullptr && PyTuple_GET_SIZE(args) == 2 && PyLong_CheckExact(PyTuple_GET_ITEM(args, 1))) {
    state = PyTuple_GET_ITEM(args, 0);
    index = PyLong_AsSsize_t(PyTuple_GET_ITEM(args, 1));
    if (index == -1 && PyErr_Occurred() != nullptr) return nullptr;
  } else {
    static const char* const names[] = {"state", "usr_token_idx", nullptr};
    if (PyArg_ParseTupleAndKeywords(args, keywords, "On", const_cast<char**>(names), &state, &index) == 0)
      return nullptr;
  }
  return guarded([&] { return TreeHolder::of(self).after_word(state, index); });
}

PyObject* restart_tree(PyObject* self, PyObject* const* args, Py_ssize_t positional, PyObject* keywords) {
  return guarded([&] {
    const auto [root, bos] = parse<2>({"root", "bos"}, 2, args, positional, keywords);
    TreeHolder::of(self).restart(root, true_by_default(bos));
    return py::none();
  });
}

PyObject* finish_in_tree(PyObject* self, PyObject* state) {
  return guarded([&] { return TreeHolder::of(self).answer(state, StateTree::kEndIndex); });
}

}  // namespace

void bind_state_tree(py::module_& module) {
  static PyMethodDef methods[] = {
      fast_method("restart", restart_tree, nullptr), {"finish", finish_in_tree, METH_O, nullptr}, {}};
  module.attr("StateTree") =
      TreeHolder::make_type("nltk_cnlm._core.StateTree", {{Py_tp_methods, methods},
                                                          {Py_tp_call, reinterpret_cast<void*>(call_tree)},
                                                          {Py_tp_init, reinterpret_cast<void*>(initialize_tree)}});
}

}  // namespace cnlm
