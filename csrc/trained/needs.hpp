// Estimates the memory and scratch space of whole tasks, so that a budget that is too small is refused before the work.
//
// A task's steps run one after another, so the task needs what its largest step does. This module only puts the steps
// together. Each step's own term stands beside the code that takes the memory:
//
//   Step                                  Term                             Declared in
//   reading and packing                   Corpus::memory                   building/corpus.hpp
//   building the index                    needs_of_index                   building/index_builder.hpp
//     dealing                             footprint_of_dealing             building/dealing.hpp
//     sorting                             footprint_of_sorting             building/sorting.hpp
//       long ties, in both of those       ContextOrder::memory             building/context_order.hpp
//     counting                            footprint_of_counting            building/counting.hpp
//     compressing                         footprint_of_merging             building/merging_keys.hpp
//     the finished index                  bytes_of_index                   building/index_builder.hpp
//     the finished vocabulary             bytes_of_vocabulary              building/index_builder.hpp
//   fitting                               MethodEntry::memory              methods/method.hpp; each method sets its own
//   reading the text back from an index   Unpacked::memory                 index/unpacked.hpp
//   building the fast layout              needs_of_fast_layout             layouts/fast/building/fast_builder.hpp
//
// All amounts are bytes. A term that is called an allowance is a generous round figure, not a bound that the code
// guarantees. The Python package adds the interpreter's memory and the threads' buffers, in nltk_cnlm/_util/budget.py.
#pragma once

#include "building/needs.hpp"
#include "building/packed_text.hpp"
#include "trained/recipe.hpp"

namespace cnlm {

// Returns the sizes of the text that an index was built from. It assumes that the text has long sentences.
TextSize size_of_text(const Index& index);

// Returns the memory of the vocabulary's section and of the words' counts, which training holds throughout.
u64 memory_of_words(const TextSize& size);

// Returns the memory that reading a model's training text back from its index takes, with the index itself.
u64 memory_of_unpacking(const TrainedModel& model);

// Returns what `train` needs for a text of this size, including the reading of the text. Throws std::invalid_argument
// if `method_named` refuses the recipe, or if the text is too long for the method or the layout.
Needs needs_of_training(const TextSize& size, const Recipe& recipe);

// Returns what `convert` needs to give a model this layout. Throws std::invalid_argument if the model's text is too
// long for the layout.
Needs needs_of_converting(const TrainedModel& model, Layout layout);

}  // namespace cnlm
