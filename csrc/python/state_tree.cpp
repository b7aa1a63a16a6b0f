// Binds StateTree, which answers the calls of flashlight's decoders. It is written against CPython directly, since a
// decoder makes millions of calls, most of which it has made before.
#include "python/bindings.hpp"
#include "python/fast_calls.hpp"
#include "python/scorer.hpp"

namespace cnlm {
namespace {

// Keeps our State for each of the decoder's states in one utterance, and the answer to each call so far. The decoder's
// states are Python objects, which are told apart by their addresses and so must be kept alive.
class StateTree {
 public:
  static constexpr Py_ssize_t kEndIndex = -1;  // Stands for </s> in place of a word's index.

  void open(OpenScorer scorer, const py::tuple& words, const py::object& make_state) {
    scorer_ = std::move(scorer);
    words_ = words;
    make_state_ = make_state;
  }

  // Frees parents before their children, since freeing a long chain from its end would recurse through all of it.
  ~StateTree() {
    for (Node& node : nodes_) node.theirs = py::object();
  }

  // Forgets every state, and returns the first of a new utterance. With `links`, the state after a word is
  // `state.child(index)`, as flashlight defines it. Without, it is unrelated to its parent, which is quicker and makes
  // no difference to a decoder.
  //
  // With `recycles`, the forgotten states that nothing in Python holds are handed out again later, since making one
  // costs more than all else that a call does. The caller must then know that they were not linked, and that no decoder
  // holds one, which cannot be seen from here.
  py::object restart(bool begins_sentence, bool links, bool recycles) {
    if (!scorer_.scorer) throw py::value_error("the model is not open; call __init__ with a model");
    StateTree dropped;  // Freeing its nodes may run Python, so that comes last.
    dropped.nodes_ = forget(recycles);
    links_ = links;
    Node& root = nodes_[add_node(state_unless_recycled())];
    root.state = begins_sentence ? scorer_.scorer->sentence_start() : State();
    return root.theirs;
  }

  py::object after_word(py::handle state, Py_ssize_t index) {
    const Py_ssize_t words = words_ ? PyTuple_GET_SIZE(words_.ptr()) : 0;
    if (index < 0 || index >= words) {
      throw py::value_error("the decoder asks for word " + std::to_string(index) + " of " + std::to_string(words) +
                            "; give FlashlightLM its dictionary");
    }
    return answer(state, index);
  }

  // Returns the state that follows `state` after a word's index or kEndIndex, and that word's log10 probability.
  py::object answer(py::handle state, Py_ssize_t index) {
    Slot found = slot_for(state.ptr(), index);
    if (found.state == nullptr) found = work_out(state, index);
    return py::make_tuple(nodes_[found.node].theirs, found.log10);
  }

 private:
  static constexpr Py_ssize_t kItself = -2;
  static constexpr size_t kLeastSlots = 1 << 10;

  struct Node {
    py::object theirs;  // The decoder's state.
    State state;
  };
  // An entry of the hash table. Its key is one of the decoder's states with a word's index, and its value the node and
  // the score after that word. Under the index kItself, the value is the state's own node.
  struct Slot {
    const PyObject* state = nullptr;  // It is null in a free slot.
    Py_ssize_t index = 0;
    size_t node = 0;
    double log10 = 0;
  };

  // Returns the slot with this key, or else the free slot where the key belongs.
  Slot& slot_for(const PyObject* state, Py_ssize_t index) {
    const u64 hash = mix(reinterpret_cast<std::uintptr_t>(state) * kGoldenRatio, static_cast<u64>(index));
    for (size_t i = hash;; ++i) {
      Slot& slot = slots_[i & (slots_.size() - 1)];
      if (slot.state == nullptr || (slot.state == state && slot.index == index)) return slot;
    }
  }

  size_t node_of(py::handle state) {
    const Slot& slot = slot_for(state.ptr(), kItself);
    if (slot.state == nullptr)
      throw py::value_error("this state is from an earlier utterance; give each decoder a FlashlightLM of its own");
    return slot.node;
  }

  // Scores a word that has not been asked for after this state, and returns its new slot.
  Slot work_out(py::handle state, Py_ssize_t index) {
    // Spelling the word and making a state run Python, which might restart the tree, so they come first.
    const Utf8 word =
        index == kEndIndex ? Utf8(py::str("</s>")) : scorer_.speller().word(PyTuple_GET_ITEM(words_.ptr(), index));
    const py::object fresh = links_ ? child_of(state, index) : state_unless_recycled();
    const size_t before = node_of(state);
    const size_t node = add_node(fresh);
    const TokenScore score = scorer_.scorer->advance(nodes_[before].state, word.view(), Detail::kLog10,
                                                     nodes_[node].state, shared_workspace());
    return slot_for(state.ptr(), index) = {state.ptr(), index, node, score.log10};
  }

  py::object child_of(py::handle state, Py_ssize_t index) {
    node_of(state);  // Anything but a state of this utterance is refused first.
    return state.attr("child")(index);
  }

  py::object state_unless_recycled() const { return used_nodes_ < nodes_.size() ? py::object() : make_state_(); }

  // Starts to use the next node, and returns its number. It keeps its recycled state if `theirs` is null.
  size_t add_node(const py::object& theirs) {
    // Each node takes two slots, and the table stays at most half full.
    if (4 * (used_nodes_ + 1) > slots_.size()) {
      for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
        if (slot.state != nullptr) slot_for(slot.state, slot.index) = slot;
      }
    }
    if (theirs) {
      nodes_.push_back({theirs, {}});
      std::swap(nodes_.back(), nodes_[used_nodes_]);
    }
    const PyObject* const state = nodes_[used_nodes_].theirs.ptr();
    slot_for(state, kItself) = {state, kItself, used_nodes_};
    return used_nodes_++;
  }

  // Empties the table, and returns the utterance's nodes that are not to be recycled, parents first.
  std::vector<Node> forget(bool recycles) {
    std::vector<Node> dropped;
    dropped.reserve(recycles ? 0 : used_nodes_);
    slots_.assign(std::max(kLeastSlots, std::bit_ceil(4 * used_nodes_)), {});
    for (size_t i = std::exchange(used_nodes_, 0); i-- > 0;) {
      if (recycles && nodes_[i].theirs.ref_count() == 1) continue;
      std::swap(nodes_[i], nodes_.back());
      dropped.push_back(std::move(nodes_.back()));
      nodes_.pop_back();
    }
    std::ranges::reverse(dropped);
    return dropped;
  }

  OpenScorer scorer_;
  py::object words_;  // A tuple.
  py::object make_state_;
  bool links_ = true;
  std::vector<Node> nodes_;  // The first `used_nodes_` are this utterance's, and the others are there to be recycled.
  size_t used_nodes_ = 0;
  std::vector<Slot> slots_ = std::vector<Slot>(kLeastSlots);
};

using TreeHolder = Holder<StateTree>;

int initialize_tree(PyObject* self, PyObject* args, PyObject* /*keywords*/) {
  const auto done = py::reinterpret_steal<py::object>(guarded([&] {
    auto [scorer, words, make_state] = py::handle(args).cast<std::tuple<OpenScorer, py::tuple, py::object>>();
    TreeHolder::of(self).open(std::move(scorer), words, make_state);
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
    const auto [bos, links, recycles] = parse<3>({"bos", "links", "recycles"}, 3, args, positional, keywords);
    return TreeHolder::of(self).restart(true_by_default(bos), true_by_default(links), true_by_default(recycles));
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
