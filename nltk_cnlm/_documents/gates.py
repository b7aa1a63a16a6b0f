"""Fits a document's gates on the user's own documents.

The gates are a small network that weighs the document's guesses at the next word against the model's.
"""

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

from .. import _core
from .._models.model import OpenModel
from .._text.documents import tokenised_documents
from .._text.looks import with_look_checked
from .._text.reader import Reader
from .._text.sentences import token_list
from .._text.tokens import split_tokens
from .._training.repeats import warn_if_dev_is_copied
from .._util.checks import thread_count
from .._util.output import StrPath

Sentence: TypeAlias = str | bytes | Iterable[str]
# Documents are a file of raw text with a blank line after each document, or else each document's sentences.
Documents: TypeAlias = StrPath | Iterable[Iterable[Sentence]]

# Each dev token's example takes 170 bytes, and more tokens than this gain little.
_MOST_DEV_TOKENS = 500_000
# The fit's passes over the examples, its learning rate, and the precision of its prior around the built-in gates.
_DEV_PASSES, _DEV_RATE, _DEV_PRIOR_PRECISION = 8, 0.01, 100.0
# A sentence is a copy if the earlier sentences cut its surprisal to less than this share.
_SURPRISAL_OF_COPY = 0.85
# A document is repetitive if more than this share of its sentences are copies.
_MANY_COPIES = 0.4


def examples_of(model: OpenModel, documents: Iterable[Iterable[Sentence]], examples: _core.Examples) -> None:
    """Adds a training example to ``examples`` for each token of the documents, up to about ``_MOST_DEV_TOKENS``."""
    most, gates = len(examples) + _MOST_DEV_TOKENS, _core.Gates.at_random()  # Examples do not depend on the gates.
    for sentences in documents:
        document = _core.Document(model.scorer, gates)
        for sentence in sentences:
            document.add_examples(sentence, examples)
            if len(examples) >= most:
                return


def fitted_gates(model: OpenModel, dev: Documents, is_from_file: bool = False) -> _core.Gates:
    """Returns gates for ``model`` that are fitted on ``dev``, under a prior that keeps them near the built-in gates.

    Raises ValueError if ``dev`` has no sentences. Text in another format than sentences is warned of or refused.
    ``is_from_file`` says that a ``Reader`` gave these documents, and has made that check already.
    """
    if isinstance(dev, str | os.PathLike):
        dev, is_from_file = tokenised_documents(model.tokenizer, Reader(), dev), True
    documents = list(_first_documents(dev))
    if not any(documents):
        raise ValueError("the dev text has no sentences; give some, or leave it out")
    token_lists = (_tokens_of(each) for sentences in documents for each in sentences)
    checked = token_lists if is_from_file else with_look_checked(token_lists, "the dev text")
    warn_if_dev_is_copied([model.copied_share(list(checked))])
    examples_of(model, documents, examples := _core.Examples())
    examples_of(model, _without_copies(model, documents), examples)
    return _core.Gates.built_in().fitted(examples, _DEV_PASSES, _DEV_RATE, _DEV_PRIOR_PRECISION, thread_count(None))


def _tokens_of(sentence: Sentence) -> list[str]:
    """Returns the tokens of a sentence that is given as a string, as bytes or as tokens."""
    if isinstance(sentence, bytes):
        sentence = sentence.decode("utf-8", "surrogateescape")
    return split_tokens(sentence) if isinstance(sentence, str) else token_list(sentence)


def _first_documents(documents: Iterable[Iterable[Sentence]]) -> Iterator[list[Sentence]]:
    """Yields the documents as lists, which can be read again, and stops after ``_MOST_DEV_TOKENS`` tokens."""
    tokens = 0
    for sentences in documents:
        if isinstance(sentences, str | bytes):
            raise TypeError("dev is a sequence of strings, where documents belong; give a list of sentences for each")
        document: list[Sentence] = []
        for sentence in sentences:
            document.append(sentence if isinstance(sentence, str | bytes) else token_list(sentence))
            if (tokens := tokens + len(_tokens_of(document[-1])) + 1) >= _MOST_DEV_TOKENS:
                yield document
                return
        yield document


def _without_copies(model: OpenModel, documents: Iterable[Sequence[Sentence]]) -> Iterator[list[Sentence]]:
    """Yields each document that repeats many of its own sentences, without the repeats.

    Fitted on repetitive documents alone, the gates would learn that an earlier passage always goes on as it did before.
    """
    empty = _core.Document(model.scorer, _core.Gates.built_in())
    for sentences in documents:
        document, originals = empty.copy(), []
        for sentence in sentences:
            if _log10_in(document, sentence) <= _SURPRISAL_OF_COPY * _log10_in(empty, sentence):
                _core.DocumentCalls(document).add(sentence)
                originals.append(sentence)
        if len(originals) < (1 - _MANY_COPIES) * len(sentences):
            yield originals


def _log10_in(document: _core.Document, sentence: Sentence) -> float:
    """Returns the log10 probability of a sentence's known tokens in a document, without adding the sentence."""
    return sum(log10 for log10, _, unknown in document.full_scores(sentence, True, True) if not unknown)
