"""Reads the lists of OpenNMT-py, which puts the score last, and of OpenNMT-tf, which puts it first.

Neither writes ids, but every input has the same number of lines, which is given or inferred from the scores.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ..._util.caller import option
from ..._util.checks import warn
from ..nbest import SEPARATOR, AroundScore, Segment, as_number, fields_of, joined
from .direction import TELLING_PAIRS, Direction
from .reader import ListReader, OutOfPlaceError

_TELLING_RISES = 10  # A size of segment that is inferred from fewer rises of the score gets a warning.


class _Unnumbered(Segment):
    """A segment of a list without ids. The reader numbers such segments from 0."""

    first_id = None


def _parse(line: str) -> AroundScore | None:
    """Parses a line of either form, or returns None. The total is the score as written, and the id is 0 for now."""
    before, tab, last = line.rstrip(" \r\n").rpartition("\t")
    if tab and (score := as_number(last)) is not None:
        text, *alignment = fields_of(before)
        return AroundScore(0, text, "", score, tuple(alignment), (before + tab, ""))
    first, *rest = fields_of(line)
    if not rest or (score := as_number(first)) is None:
        return None
    return AroundScore(0, rest[0], "", score, tuple(rest[1:]), ("", joined("", *rest)))


def _may_be_cost(hypothesis: AroundScore) -> bool:
    """Returns whether the score stands first, as in OpenNMT-tf, whose scorer writes costs.

    Its decoder writes log probabilities in the same form. OpenNMT-py writes no costs.
    """
    return not hypothesis.around[0]


def _segment_size(totals: Sequence[float]) -> tuple[int, int]:
    """Returns the most lines that each segment can have if totals never rise within one, and the number of rises."""
    rises = [i for i, (before, after) in enumerate(pairwise(totals), 1) if after > before]
    return math.gcd(len(totals), *rises), len(rises)


class OpenNmtReader(ListReader):
    looks_like = f"`text<TAB>score` or `score {SEPARATOR} text`, as OpenNMT writes when asked for scores"

    def __init__(self, was_named: bool, n_best: int | None) -> None:
        super().__init__(was_named, n_best)
        self._held: list[AroundScore] = []
        self._segments = 0
        self._direction = Direction(costs_if_unclear=False)

    @staticmethod
    def recognises(line: str) -> bool:
        if (hypothesis := _parse(line)) is None:
            return False
        # A whole number before the text is more likely an id.
        return hypothesis.total < 0 or (_may_be_cost(hypothesis) and "." in fields_of(line)[0])

    def read(self, line: str) -> list[Segment]:
        if (hypothesis := _parse(line)) is None:
            raise ValueError("it has no score")
        self._held.append(hypothesis)
        return self._cut(len(self._held)) if len(self._held) == self.n_best else []

    def close(self) -> list[Segment]:
        if self._held and self.n_best is not None:
            raise OutOfPlaceError(
                f"the last segment has {len(self._held)} of {self.n_best} lines; check {option('n_best')}"
            )
        return (self._cut(self._likeliest_size()) if self._held else []) + self._direction.finish()

    def _likeliest_size(self) -> int:
        """Infers the number of lines for each input from the scores of the whole list, and warns if unsure."""
        scores = [each.total for each in self._held]
        size, rises = _segment_size(scores)
        if _may_be_cost(self._held[0]):
            # Read the scores as their sign suggests, unless the other direction clearly gives longer segments.
            by_sign, other = (size, rises), _segment_size([-score for score in scores])
            if min(scores) >= 0:
                by_sign, other = other, by_sign
            is_telling = min(scores) < 0 < max(scores) or len(scores) - len(scores) // other[0] >= TELLING_PAIRS
            size, rises = other if other[0] > by_sign[0] and is_telling else by_sign
        if size == 1 or rises < _TELLING_RISES:
            cure = f"if not, give {option('n_best')}"
            warn(f"the list has no ids, and its scores suggest {size} lines for each input; {cure}")
        return size

    def _cut(self, size: int) -> list[Segment]:
        """Cuts the held hypotheses into numbered segments of ``size``, and returns those whose direction is known."""
        held, self._held, first = self._held, [], self._segments
        self._segments += len(held) // size
        segments: list[Segment] = [
            _Unnumbered(replace(each, segment=first + start // size) for each in held[start : start + size])
            for start in range(0, len(held), size)
        ]
        return self._direction.add(segments) if _may_be_cost(held[0]) else segments
