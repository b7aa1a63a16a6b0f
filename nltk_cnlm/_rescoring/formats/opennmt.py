"""OpenNMT-py puts the score last, and OpenNMT-tf first. Neither writes ids: each input has as many lines."""

import math
from dataclasses import replace
from itertools import pairwise

from ..._util.checks import warn
from ..nbest import SEPARATOR, AroundScore, Segment, as_number, fields_of, joined
from .reader import ListReader, OutOfPlaceError


class _Unnumbered(Segment):
    first_id = None


def _parse(line: str) -> AroundScore | None:
    before, tab, last = line.rstrip(" \r\n").rpartition("\t")
    if tab and (score := as_number(last)) is not None:
        text, *alignment = fields_of(before)
        return AroundScore(0, text, "", score, tuple(alignment), (before + tab, ""))
    first, *rest = fields_of(line)
    if not rest or (score := as_number(first)) is None:
        return None
    # OpenNMT-tf's scorer writes costs, and its decoder log probabilities.
    return AroundScore(0, rest[0], "", -abs(score), tuple(rest[1:]), ("", joined("", *rest)), is_cost=score > 0)


class OpenNmtReader(ListReader):
    looks_like = f"`text<TAB>score` or `score {SEPARATOR} text`, as OpenNMT writes when asked for scores"

    def __init__(self, was_named: bool, n_best: int | None) -> None:
        super().__init__(was_named, n_best)
        self._held: list[AroundScore] = []
        self._segments = 0

    @staticmethod
    def recognises(line: str) -> bool:
        hypothesis = _parse(line)
        return hypothesis is not None and hypothesis.total < 0 and not hypothesis.is_cost

    def read(self, line: str) -> list[Segment]:
        if (hypothesis := _parse(line)) is None:
            raise ValueError("it has no score")
        self._held.append(hypothesis)
        return self._cut(len(self._held)) if len(self._held) == self.n_best else []

    def finish(self) -> list[Segment]:
        if not self._held:
            return []
        if self.n_best is not None:
            raise OutOfPlaceError(f"the last segment has {len(self._held)} of {self.n_best} lines; check --n-best")
        # Scores fall within a segment, so each rise begins one.
        rises = [i for i, (before, after) in enumerate(pairwise(self._held), 1) if after.total > before.total]
        size = math.gcd(len(self._held), *rises)
        if size == 1 or len(rises) < 10:
            warn(f"the list has no ids, and its scores suggest {size} lines for each input; if not, give --n-best")
        return self._cut(size)

    def _cut(self, size: int) -> list[Segment]:
        held, self._held, first = self._held, [], self._segments
        self._segments += len(held) // size
        return [
            _Unnumbered(replace(each, segment=first + start // size) for each in held[start : start + size])
            for start in range(0, len(held), size)
        ]
