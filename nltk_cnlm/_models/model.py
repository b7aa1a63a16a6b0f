"""The one type for a model that is open, of whatever kind."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

from .. import _core
from .._methods.layouts import FAST
from .._text import replacing
from .._text.sentences import token_list
from .._text.tokenizer import Tokenizer
from .._text.tokens import BEGIN, END
from .._util.budget import Limits
from .._util.checks import thread_count, whole_number
from .._util.output import StrPath
from .._util.progress import Progress
from .refusals import Ability, refusal
from .scores import LineTotals, Summary, TokenScores

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Context: TypeAlias = Iterable[str] | None
# Tokenised lines, or one run of them that each end in a line feed.
Lines: TypeAlias = Sequence[str] | bytes


def predicted_ngrams(ngrams: Iterable[Sequence[str]]) -> Iterator[list[str]]:
    """Yields the n-grams that predict a real token, leaving out those that end in ``<s>`` or a second ``</s>``."""
    return (ngram for ngram in map(token_list, ngrams) if ngram[-1] != BEGIN and ngram[-2:] != [END, END])


def likeliest(words: Sequence[str], probabilities: "NDArray[np.float64]", k: int) -> list[tuple[str, float]]:
    """Returns the ``k`` likeliest words with their probabilities, likeliest first."""
    best = _core.likeliest(probabilities, min(whole_number("k", k, 0), len(words)))
    return [(words[i], float(probabilities[i])) for i in best]


class OpenModel(ABC):
    """An open model of any kind. It never changes, so threads can share it.

    A kind gives a scorer and the facts below. The rest follows from those, but it may override what it does faster.
    """

    def __init__(self, scorer: _core.Scorer) -> None:
        self.scorer = scorer

    @property
    def tokenizer(self) -> Tokenizer:
        """Splits raw text as the model's text was split."""
        return Tokenizer(keep_unicode=True)

    @property
    def records_tokenizer(self) -> bool:
        """Whether ``tokenizer`` was stored with the model, rather than assumed."""
        return True

    @property
    @abstractmethod
    def order(self) -> int:
        """The model's order, or if that is infinite, the length of the longest n-gram that it knows."""

    @property
    def is_infinite(self) -> bool:
        return False

    @property
    @abstractmethod
    def unk_label(self) -> str:
        """What the unknown word is called among ``words``."""

    @property
    @abstractmethod
    def words(self) -> Sequence[str]:
        """The words that can be predicted: the unknown word, ``</s>``, and then all others except ``<s>``."""

    @cached_property
    def places(self) -> "NDArray[np.intp]":
        """An array that gives, for each word id, that word's place in ``words``."""
        import numpy as np

        ids = self.scorer.ids(self.words)
        places = np.zeros(int(ids.max()) + 1, np.intp)
        places[ids[::-1]] = np.arange(len(ids))[::-1]
        return places

    @property
    def sums_to_1(self) -> bool:
        return True

    @abstractmethod
    def vocabulary(self) -> list[str]:
        """Returns every word, by id. ``<unk>`` is the first, and ``<s>`` is among them."""

    @abstractmethod
    def facts(self) -> dict[str, object]:
        """Returns what ``cnlm info`` shows of the model, apart from its file's version, size and sections."""

    @property
    @abstractmethod
    def file(self) -> _core.File | None:
        """The model's file with its checksums, or None if it is in another system's format."""

    def copied_share(self, sentences: Sequence[Sequence[str]]) -> float | None:
        """Returns the share of these sentences' tokens that are copied from the training text, or None without one."""
        return None

    def warn_of_foreign_words(self) -> None:  # noqa: B027
        """Warns, once, if the model has words that are not UTF-8, which no decoded text can match."""

    def save(self, path: StrPath, output: replacing.Output = replacing.MODEL) -> None:
        """Writes the model's file to a path. ``output`` says which kinds of existing file it may replace."""
        assert self.file is not None, "a kind without such a file overrides this"
        with replacing.open_output(path, output) as file:
            self.file.write_to(file.write)  # It verifies, so damage cannot replace a good file.

    def verify(self) -> None:
        """Checks every byte of the model's file against its checksums. Raises FormatError if it is damaged."""
        if self.file is not None:
            self.file.verify()

    def converted(
        self, layout: str, threads: int | None = None, progress: Progress | None = None, limits: Limits | None = None
    ) -> "OpenModel":
        """Returns the model in this layout, which is the same object if it has that layout already."""
        if layout != FAST:
            raise refusal(Ability.COMPACT)
        return self

    @property
    def plain(self) -> _core.Scorer | None:
        """A scorer of modified Kneser-Ney on the same text if this model skips words or uses classes, and else None."""
        return None

    def __deepcopy__(self, memo: object) -> "OpenModel":
        return self

    def knows(self, word: str) -> bool:
        """Whether the word is in the vocabulary, as the unknown word's label is."""
        return self.scorer.knows(word) or word == self.unk_label

    @cached_property
    def decoder(self) -> _core.Decoder:
        """Scores a sentence or a word at a time, as ``kenlm.Model`` does."""
        return _core.Decoder(self.scorer)

    def totals(self, lines: Lines, threads: int | None = None) -> LineTotals:
        """Returns each line's log10 probability and its numbers of tokens and unknown words, with its ``</s>``."""
        return LineTotals(*self.scorer.totals(lines, thread_count(threads)))

    def summary(self, lines: Lines, wrapped: bool = True, threads: int | None = None) -> Summary:
        """Returns the sums over all the lines. If ``wrapped``, each line comes after ``<s>`` and gets a ``</s>``."""
        return Summary(*self.scorer.summary(lines, wrapped, thread_count(threads)))

    def token_scores(self, lines: Lines, wrapped: bool = True, threads: int | None = None) -> TokenScores:
        """Returns the score of every token. If ``wrapped``, each line comes after ``<s>`` and gets a ``</s>``."""
        return TokenScores(*self.scorer.token_scores(lines, wrapped, thread_count(threads)))

    def probability(self, word: str, context: Context) -> float:
        """Returns the probability of a word after a context, which is given oldest word first."""
        state = self._state_after(context)
        return 0.0 if word == BEGIN else float(10 ** self.decoder.BaseScore(state, word, state))

    def distribution(self, context: Context, threads: int | None = None) -> "NDArray[np.float64]":
        """Returns the probability of each of ``words`` after a context."""
        import numpy as np

        state, unused, score = self._state_after(context), _core.State(), self.decoder.BaseScore
        return np.power(10.0, [score(state, word, unused) for word in self.words], dtype=np.float64)

    def sum_log2(self, ngrams: Iterable[Sequence[str]]) -> tuple[float, int]:
        """Returns the summed log2 probability of the n-grams' last words, and their number, leaving out padding."""
        probabilities = [self.probability(ngram[-1], ngram[:-1]) for ngram in predicted_ngrams(ngrams)]
        return math.fsum(math.log2(p) if p else -math.inf for p in probabilities), len(probabilities)

    def score_token_lists(
        self, sentences: Iterable[Sequence[str]], threads: int | None = None
    ) -> tuple["NDArray[np.float64]", "NDArray[np.bool_]"]:
        """Returns two arrays: the log10 probability of each token and each ``</s>``, and whether it is unknown."""
        import numpy as np

        state, log10s, unknown = _core.State(), [], []
        for sentence in sentences:
            self.decoder.BeginSentenceWrite(state)
            for word in (*sentence, END):
                log10s.append(self.decoder.BaseScore(state, word, state))
                unknown.append(not self.scorer.knows(word))
        return np.array(log10s), np.array(unknown, bool)

    @property
    def _longest_context(self) -> int:
        return self.order

    def _state_after(self, context: Context) -> _core.State:
        state = _core.State()
        for word in token_list(context)[-self._longest_context :]:
            if word == BEGIN:
                self.decoder.BeginSentenceWrite(state)
            else:
                self.decoder.BaseScore(state, word, state)
        return state
