"""Works out what a model can tell of each token of a sentence."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .. import _core
from .._models.imported import ImportedModel
from .._models.model import OpenModel, likeliest
from .._models.trained import Trained
from .._search.display import gap_between_tokens
from .._search.matches import find
from .._search.training_text import text_of
from .._text.tokenizer import Tokenizer
from .._text.tokens import BEGIN, END, UNKNOWN

ALTERNATIVES = 3
_EXAMPLE_WIDTH, _EXAMPLE_WIDTH_WITHOUT_GAPS = 4, 16
SURPRISE_LEVELS = 7


class Example(NamedTuple):
    """One place where the training text has the ``match`` of a ``Row``. It is a named tuple.

    Attributes:
        sentence: The number of the training sentence, from 0.
        position: The position of the match in that sentence, from 0.
        before: A few tokens before the match.
        after: A few tokens after it.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel
        >>> lm = CNLanguageModel()
        >>> lm.fit(["the cat sat on the mat".split(), "a dog saw the cat".split()])
        >>> lm.explain("dog sat on")[2].example
        Example(sentence=0, position=2, before=['the', 'cat'], after=['the', 'mat'])
    """

    sentence: int
    position: int
    before: list[str]
    after: list[str]


class Row(NamedTuple):
    """What a model tells of one token, in an ``Explanation``. It is a named tuple.

    Attributes:
        token: The token.
        log10: Its log10 probability.
        unknown: Whether it is outside the vocabulary.
        match: The longest n-gram that the model knows and that ends in the token. It is empty for an unknown word.
        occurrences: How often the training text has that n-gram, or None if the model holds no text.
        example: One of those occurrences, or None.
        alternatives: The likeliest other words in this place, with their probabilities.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel
        >>> lm = CNLanguageModel()
        >>> lm.fit(["the cat sat on the mat".split(), "a dog saw the cat".split()])
        >>> row = lm.explain("on the cat")[2]
        >>> row.token, row.match, row.occurrences
        ('cat', ['the', 'cat'], 2)
    """

    token: str
    log10: float
    unknown: bool
    match: list[str]  # The longest n-gram that the model knows and that ends in the token. It is empty if unknown.
    occurrences: int | None  # How often the training text has that n-gram, or None if the model holds no text.
    example: Example | None
    alternatives: list[tuple[str, float]]  # The likeliest other words in this place, with their probabilities.


class Account(NamedTuple):
    """One model's rows for one sentence, with what is needed to show them."""

    name: str
    tokenizer: Tokenizer
    rows: list[Row]

    @property
    def log10(self) -> float:
        return math.fsum(row.log10 for row in self.rows)


def surprise_level(row: Row) -> int:
    """Returns 0 for a probability above 1 in 10, 1 for one above 1 in 100, and so on up to the last level."""
    return int(min(max(-row.log10, 0), SURPRISE_LEVELS - 1))


def name_of(model: OpenModel) -> str:
    """Returns a short description of a model that came without a file's name."""
    kind = (
        model.recipe.method if isinstance(model, Trained) else "KenLM" if isinstance(model, ImportedModel) else "mixed"
    )
    return kind if model.is_infinite else f"{kind} {model.order}-gram"


def _evidence(model: OpenModel, match: list[str]) -> tuple[int | None, Example | None]:
    """Returns how often the training text has an n-gram, and one of those places."""
    if not isinstance(model, Trained):
        return None, None
    if not match or (first := next(iter(matches := find(text_of(model), [match])), None)) is None:
        return 0, None
    width = _EXAMPLE_WIDTH if gap_between_tokens(model.tokenizer) else _EXAMPLE_WIDTH_WITHOUT_GAPS
    before, _, after = first.around(width)
    return len(matches), Example(first.sentence, first.position, before, after)


def _alternatives(model: OpenModel, context: list[str], word: str) -> list[tuple[str, float]]:
    if isinstance(model, ImportedModel) and model.may_have_foreign_words:
        return []  # Its words cannot be listed as text.
    best = likeliest(model.words, model.distribution(context), ALTERNATIVES + 1)
    return [each for each in best if each[0] != word][:ALTERNATIVES]


def rows_of(model: OpenModel, tokens: Sequence[str]) -> Iterator[Row]:
    """Yields a row for each token of a sentence, and for its ``</s>``."""
    state, history = _core.State(), [BEGIN]
    model.decoder.BeginSentenceWrite(state)
    for token in (*tokens, END):
        log10, length, unknown = model.decoder._full_score(state, token, state)  # noqa: SLF001
        word = model.unk_label if unknown else model.scorer.spelt(token)
        alternatives = _alternatives(model, history[-_core.MAX_ORDER :], word)
        history.append(word)
        match = [] if unknown and token not in (UNKNOWN, model.unk_label) else history[-max(length, 1) :]
        yield Row(token, log10, unknown, match, *_evidence(model, match), alternatives)
