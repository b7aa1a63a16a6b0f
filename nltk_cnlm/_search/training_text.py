"""Reads a trained model's text back: any sentence by its number, and the words around any row of its index."""

import operator
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice, pairwise
from typing import overload
from weakref import WeakKeyDictionary

from .. import _core
from .._models.model import OpenModel
from .._models.refusals import Ability, refusal
from .._models.trained import Trained
from .._text.tokens import END_ID
from .._util.checks import thread_count
from .._util.progress import progress_bars

WHOLE_SENTENCE = 2**63  # As a number of words to read, this sets no limit.
# A loop over the sentences reads this many one by one, before it unpacks the whole text, which is quicker for many.
_SENTENCES_READ_SINGLY = 100


class TrainingText:
    """The text of one trained model. Threads may share it."""

    def __init__(self, model: Trained) -> None:
        self.core, self.scorer, self.tokenizer = model.core, model.scorer, model.recipe.tokenizer
        self.unk_label = model.unk_label
        self.search = _core.TextSearch(model.core, model.recipe.composed, model.unk_label)

    @cached_property
    def reader(self) -> _core.TextReader:
        """Opened only when it is needed, since that takes a pass over the text of a file without samples."""
        with progress_bars() as progress:
            return _core.TextReader(self.core, thread_count(None), progress)

    def sentence(self, number: int) -> list[str]:
        return self.after(self.reader.row_of_sentence(number), WHOLE_SENTENCE)

    def up_to(self, row: int, most: int) -> list[str]:
        """Returns the last ``most`` tokens of a sentence, up to and including the one at ``row``."""
        return self.search.spellings(self.reader.up_to(row, min(most, WHOLE_SENTENCE)))

    def after(self, row: int, most: int) -> list[str]:
        """Returns the first ``most`` tokens of a sentence after the one at ``row``."""
        return self.search.spellings(self.reader.after(row, min(most, WHOLE_SENTENCE)))


_opened: WeakKeyDictionary[OpenModel, TrainingText] = WeakKeyDictionary()


def text_of(model: OpenModel) -> TrainingText:
    """Returns a model's training text, or raises an error that is a ValueError if the model holds none."""
    if (text := _opened.get(model)) is not None:
        return text
    if not isinstance(model, Trained):
        raise refusal(Ability.SEARCH, "this model")
    return _opened.setdefault(model, TrainingText(model))


class Sentences(Sequence[list[str]]):
    """A model's training sentences, from ``CNLanguageModel.sentences``, which can be indexed, sliced and looped over.

    Each is a list of tokens without ``<s>`` and ``</s>``, and is read from the model when it is asked for.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel
        >>> lm = CNLanguageModel()
        >>> lm.fit(["the cat sat on the mat".split(), "a dog saw the cat".split()])
        >>> len(lm.sentences), lm.sentences[-1]
        (2, ['a', 'dog', 'saw', 'the', 'cat'])
    """

    def __init__(self, text: TrainingText) -> None:
        self._text = text

    def __len__(self) -> int:
        return self._text.core.sentences

    @overload
    def __getitem__(self, number: int) -> list[str]: ...
    @overload
    def __getitem__(self, number: slice) -> list[list[str]]: ...
    def __getitem__(self, number: int | slice) -> list[str] | list[list[str]]:
        if isinstance(number, slice):
            return list(map(self._text.sentence, range(len(self))[number]))
        if not -len(self) <= operator.index(number) < len(self):
            raise IndexError(f"there is no sentence {number}; the text has {len(self):,}, numbered from 0")
        return self._text.sentence(operator.index(number) % len(self))

    def __iter__(self) -> Iterator[list[str]]:
        yield from map(self._text.sentence, range(min(len(self), _SENTENCES_READ_SINGLY)))
        if len(self) > _SENTENCES_READ_SINGLY:
            ids = self._text.core.text()
            ends = (ids == END_ID).nonzero()[0]
            for before, end in islice(pairwise(ends), _SENTENCES_READ_SINGLY - 1, None):
                yield self._text.search.spellings(ids[before + 1 : end].tolist())

    def __repr__(self) -> str:
        return f"<{len(self):,} training sentences>"
