// The docstrings of the core's public names. tests/docs/refresh.py copies them from _core.pyi.
#pragma once

namespace cnlm::docstrings {

// clang-format off
inline constexpr const char* kFormatError =
R"doc(A model's file is damaged, malformed or too new, or is not a model. It is an OSError and a ValueError.

Examples:
    >>> from nltk_cnlm import CNLanguageModel, FormatError
    >>> with open("notes.txt", "w") as file:
    ...     print("This is not a model.", file=file)
    >>> try:
    ...     CNLanguageModel.load("notes.txt")
    ... except FormatError:
    ...     print("refused")
    refused)doc";

inline constexpr const char* kDocumentCallsScore =
R"doc(score($self, sentence, bos=True, eos=True)
--

Score a sentence, given the document so far. The sentence is not added.

Args:
    sentence: The sentence.
    bos: Whether it follows ``<s>``.
    eos: Whether to score a ``</s>`` after it.

Returns:
    The sentence's log10 probability.

Examples:
    >>> round(document.score(["the", "panama", "canal"], eos=False), 1)
    -2.0)doc";

inline constexpr const char* kDocumentCallsAdd =
R"doc(add($self, sentence)
--

Add a sentence to the document, so that it is context for later ones.

Args:
    sentence: The sentence.

Examples:
    >>> document.add(["ships", "pass", "through", "it"]))doc";

inline constexpr const char* kState =
R"doc(A model's memory of the words so far, for scoring a word at a time with ``Model.BaseScore``.

A new one is the empty context of any model. Equal states score every continuation alike, so a decoder may merge
them. States can be hashed, copied and sorted.

Examples:
    >>> from nltk_cnlm import kenlm
    >>> kenlm.State() == kenlm.State()
    True)doc";

inline constexpr const char* kDecoderScore =
R"doc(score($self, sentence, bos=True, eos=True)
--

Score a sentence.

Args:
    sentence: Tokens with white space between them. The model's tokenizer is not applied.
    bos: Whether the sentence follows ``<s>``.
    eos: Whether to score a ``</s>`` after it.

Returns:
    The sentence's log10 probability.

Raises:
    TypeError: The sentence is neither a string nor bytes.

Examples:
    >>> round(model.score("we must act ."), 1), round(model.score("must act", bos=False, eos=False), 1)
    (-5.2, -5.0))doc";

inline constexpr const char* kDecoderBaseScore =
R"doc(BaseScore($self, in_state, word, out_state)
--

Score one word, and advance a state past it.

Args:
    in_state: The state before the word.
    word: The word.
    out_state: Is set to the state after the word. It may be the same object as ``in_state``.

Returns:
    The word's log10 probability.

Raises:
    ValueError: Another model wrote ``in_state``.

Examples:
    >>> state = kenlm.State()
    >>> model.BeginSentenceWrite(state)
    >>> [round(model.BaseScore(state, word, state), 1) for word in ["we", "must", "act"]]
    [-1.2, -1.0, -1.9])doc";

inline constexpr const char* kDecoderBeginSentenceWrite =
R"doc(BeginSentenceWrite($self, state)
--

Set a state to the start of a sentence, after ``<s>``.

Args:
    state: The state to overwrite.

Examples:
    >>> state = kenlm.State()
    >>> model.BeginSentenceWrite(state)
    >>> round(model.BaseScore(state, "we", kenlm.State()), 1)
    -1.2)doc";

inline constexpr const char* kDecoderNullContextWrite =
R"doc(NullContextWrite($self, state)
--

Set a state to no context at all, as in the middle of an unknown sentence.

Args:
    state: The state to overwrite.

Examples:
    >>> state = kenlm.State()
    >>> model.NullContextWrite(state)
    >>> round(model.BaseScore(state, "we", kenlm.State()), 1)
    -2.6)doc";
// clang-format on

}  // namespace cnlm::docstrings
