"""Finds the occurrences of a phrase in the training text, or the sentences that have several phrases."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from .._util.checks import thread_count
from .concordance import SHOWN_MATCHES, concordance
from .match import Match
from .phrases import Phrase, count_of, phrase_of
from .training_text import TrainingText

# Reading a sentence takes about this many steps through the index beyond its own length, and placing an occurrence no
# more. Occurrences are placed many at once, which makes each of their steps cheaper by the second number.
_STEPS_TO_A_SAMPLE, _GAIN_OF_BATCHES = 500, 8


class Matches:
    """The places where a phrase occurs, from ``CNLanguageModel.find``.

    ``len`` is their number, and ``print`` shows the first few with the words around them. A loop gives each ``Match``
    as it is found, which for a single phrase is not in the order of the text.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel
        >>> lm = CNLanguageModel()
        >>> lm.fit(["the cat sat on the mat".split(), "a dog saw the cat".split()])
        >>> matches = lm.find("the cat")
        >>> len(matches), sorted(match.sentence for match in matches)
        (2, [0, 1])
    """

    def __init__(self, text: TrainingText, phrase: Phrase, threads: int | None) -> None:
        self._text, self._phrase, self._threads = text, phrase, threads

    def __len__(self) -> int:
        return count_of(self._phrase)

    def __iter__(self) -> Iterator[Match]:
        for wording in self._phrase:
            for sentence, position, row in wording.places(self._text, thread_count(self._threads)):
                yield Match(self._text, sentence, position, wording.length, row)

    def __repr__(self) -> str:
        return f"<Matches count={len(self)}>"

    def __str__(self) -> str:
        return "\n".join(concordance(sample_of(self, SHOWN_MATCHES), len(self), self._text.tokenizer))


class _SharedSentences(Matches):
    """One match for each sentence that has all of several phrases, in the text's order, at the first phrase."""

    def __init__(self, text: TrainingText, phrases: Sequence[Phrase], threads: int | None) -> None:
        super().__init__(text, phrases[0], threads)
        rarest, *others = sorted(phrases, key=count_of)
        found = set(self._sentences_with(rarest))
        mean_length = text.core.ngram_totals()[0][0] / text.core.sentences
        steps_to_place = min(mean_length, _STEPS_TO_A_SAMPLE) / _GAIN_OF_BATCHES
        for phrase in others:
            if count_of(phrase) * steps_to_place < len(found) * (_STEPS_TO_A_SAMPLE + mean_length):
                found = found.intersection(self._sentences_with(phrase))
            else:
                found = {number for number in found if self._occurrences(phrase, text.sentence(number))}
        self._sentences = sorted(found)

    def _sentences_with(self, phrase: Phrase) -> Iterator[int]:
        threads = thread_count(self._threads)
        return (sentence for wording in phrase for sentence, _, _ in wording.places(self._text, threads))

    def _occurrences(self, phrase: Phrase, tokens: Sequence[str]) -> list[tuple[int, int]]:
        """Returns the position and the length of each wording's first occurrence in a sentence."""
        found = ((wording.position_in(self._text, tokens), wording.length) for wording in phrase)
        return [(position, length) for position, length in found if position is not None]

    def __len__(self) -> int:
        return len(self._sentences)

    def __iter__(self) -> Iterator[Match]:
        for number in self._sentences:
            tokens = self._text.sentence(number)
            match = Match(self._text, number, *min(self._occurrences(self._phrase, tokens)), None)
            match.tokens = tokens
            yield match


def find(text: TrainingText, phrases: Sequence[str | Iterable[str]], threads: int | None = None) -> Matches:
    """Returns the occurrences of one phrase, or the sentences with all of several. A string is raw text."""
    if len(phrases) == 1:
        return Matches(text, phrase_of(text, phrases[0]), threads)
    return _SharedSentences(text, [phrase_of(text, each) for each in phrases], threads)


def sample_of(matches: Matches, limit: int | None) -> Iterable[Match]:
    """Returns the first ``limit`` matches that a search gives, or all of them, in the text's order."""
    some = islice(matches, None if limit is None else min(limit, len(matches)))
    if isinstance(matches, _SharedSentences):
        return some
    return sorted(some, key=lambda match: (match.sentence, match.position))
