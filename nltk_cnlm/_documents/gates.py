"""Fits a document's gates, which weigh its guesses beside its model, on the user's own documents."""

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
# A file of raw text with a blank line after each document, or the sentences of each.
Documents: TypeAlias = StrPath | Iterable[Iterable[Sentence]]

# Each takes 170 bytes, and more gain little.
_MOST_DEV_TOKENS = 500_000
_DEV_PASSES, _DEV_RATE, _DEV_PRIOR_PRECISION = 8, 0.01, 100.0
# A sentence is a copy if the earlier ones cut its surprisal to this share, and a document repeats if it has so many.
_SURPRISAL_OF_COPY, _MANY_COPIES = 0.85, 0.4


def examples_of(model: OpenModel, documents: Iterable[Iterable[Sentence]], examples: _core.Examples) -> None:
    """Adds an example to ``examples`` for each token of the documents, until there are enough."""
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
    if isinstance(sentence, bytes):
        sentence = sentence.decode("utf-8", "surrogateescape")
    return split_tokens(sentence) if isinstance(sentence, str) else token_list(sentence)


def _first_documents(documents: Iterable[Iterable[Sentence]]) -> Iterator[list[Sentence]]:
    """Gives the documents in a form that can be read again, and stops once they have enough tokens."""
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
    """Gives the other sentences of each document that has many copies.

    On such documents alone, the gates would learn that an earlier passage always goes on as it did before.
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
    return sum(log10 for log10, _, unknown in document.full_scores(sentence, True, True) if not unknown)
