"""Turns what a user asks for, tokens or raw text, into ranges of rows of the index."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from .._text.splitters.splitter import Unit
from .._text.tokenizer import Tokenizer, splitter_of, tokenise_line
from .._text.tokens import BEGIN, END, SPACE_TOKEN, UNKNOWN, split_tokens
from .training_text import TrainingText

_ANY_WORD = "a"  # Raw text is also tokenised beside this word, as it would be in the middle of a sentence.
_SPACES = " \t\n\v\f\r"
_FIRST_BATCH, _LARGEST_BATCH = 32, 1 << 16


class Wording(NamedTuple):
    """One way to cut a phrase into tokens, with the rows at which its occurrences end."""

    tokens: Sequence[str]
    begin: int
    end: int

    @property
    def length(self) -> int:
        """The number of tokens other than ``<s>`` and ``</s>``."""
        return len(self.tokens) - (self.tokens[0] == BEGIN) - (self.tokens[-1] == END)

    def places(self, text: TrainingText, threads: int) -> Iterator[tuple[int, int, int]]:
        """Yields each occurrence's sentence, position and row. They come in batches, of which the first is small."""
        begin, size, steps_to_start = self.begin, _FIRST_BATCH, len(self.tokens) - (self.tokens[0] == BEGIN)
        while begin < self.end:
            end = min(self.end, begin + size)
            found = enumerate(text.reader.places(begin, end, threads), begin)
            yield from sorted((sentence, offset - steps_to_start, row) for row, (sentence, offset) in found)
            begin, size = end, min(4 * size, _LARGEST_BATCH)

    def position_in(self, text: TrainingText, sentence: Sequence[str]) -> int | None:
        """Returns the position of the first occurrence in one of the text's sentences, or None if there is none."""
        wanted = [text.unk_label if token == UNKNOWN else text.scorer.spelt(token) for token in self.tokens]
        start = index_of(wanted, [BEGIN, *sentence, END])
        return None if start is None else max(start - 1, 0)


Phrase = list[Wording]


def index_of(part: list[str], whole: list[str]) -> int | None:
    """Returns where a run of tokens first stands among others, or None."""
    starts = (i for i, token in enumerate(whole) if token == part[0])
    return next((i for i in starts if whole[i : i + len(part)] == part), None)


def count_of(phrase: Phrase) -> int:
    return sum(wording.end - wording.begin for wording in phrase)


def _cuts_of(raw: str, tokenizer: Tokenizer) -> list[list[str]]:
    """Returns each way in which raw text may have been tokenised. A <s> or </s> at its ends is kept.

    There can be several, since some tokenizers treat the edges of a sentence otherwise than its middle: byte-level BPE
    marks a word after a space, and Moses parts a full stop from its word only at the end.
    """

    def cut(text: str) -> list[str]:
        return split_tokens(tokenise_line(tokenizer, text))

    words, unit = split_tokens(raw), splitter_of(tokenizer).unit
    first, last = words[:1] if words[:1] == [BEGIN] else [], words[-1:] if words[-1:] == [END] else []
    bare = raw.strip(_SPACES).removeprefix("".join(first)).removesuffix("".join(last)).strip(_SPACES)
    cuts = [cut(bare)]
    if cuts[0] and unit is Unit.CHARACTERS:  # A space at either end asks for the edge of a word.
        first, last = first or [SPACE_TOKEN] * raw.startswith(" "), last or [SPACE_TOKEN] * raw.endswith(" ")
    elif cuts[0] and unit is not Unit.GIVEN:
        for before, after in product({"", "" if first else f"{_ANY_WORD} "}, {"", "" if last else f" {_ANY_WORD}"}):
            tokens, skipped = cut(before + bare + after), len(cut(before.strip()))
            tokens = tokens[skipped : len(tokens) - (len(cut(_ANY_WORD + after)) - len(cut(_ANY_WORD)))]
            # A cut that contains another would find the same occurrences again.
            if tokens and all(index_of(each, tokens) is None and index_of(tokens, each) is None for each in cuts):
                cuts.append(tokens)
    return [[*first, *tokens, *last] for tokens in (cuts[0], *sorted(cuts[1:]))]


def phrase_of(text: TrainingText, given: str | Iterable[str]) -> Phrase:
    """Looks up tokens, or raw text through the model's tokenizer. Raises ValueError if there are no tokens."""
    if isinstance(given, str):
        return [Wording(tokens, *text.search.rows_of(tokens)) for tokens in _cuts_of(given, text.tokenizer)]
    tokens = list(given)
    return [Wording(tokens, *text.search.rows_of(tokens))]
