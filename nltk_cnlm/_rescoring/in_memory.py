"""Reads an n-best list that a script holds in memory: for each segment, pairs of text and score, or texts alone."""

import math
from collections.abc import Iterable, Mapping, Set
from typing import Any, SupportsFloat, TypeAlias

from .._util.checks import WrongTypeError
from .nbest import Hypothesis, Segment

# One segment's hypotheses. A higher score is better, and texts alone come best first.
Hypotheses: TypeAlias = Iterable[tuple[str, SupportsFloat]] | Iterable[str]
_SHAPE = "give a list for each segment, of (text, score) pairs or of texts"


class ListedSegment(Segment):
    """A segment that was given in memory. Its id is its place among the segments, from 0."""

    first_id = None  # No segment can be missing, so references are never matched by id.


def _is_list(value: object) -> bool:
    """Whether a value is an iterable whose items have an order, and are not its characters or its keys."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def _score_of(score: Any, where: str) -> float:
    """Returns a score as a float. It may be any number, or a tensor or an array that holds one."""
    try:
        if isinstance(score, str | bytes | bool):
            raise TypeError
        value = float(score)
    except (TypeError, ValueError, RuntimeError):  # torch raises the last for a tensor of several numbers.
        raise WrongTypeError(f"{where} has the score {score!r:.60}, which is not one number; {_SHAPE}") from None
    if math.isnan(value) or value == math.inf:
        raise ValueError(f"{where} has the score {value}; give a finite one, or -inf to rule the hypothesis out")
    return value


def _hypothesis(item: Any, segment: int, rank: int) -> Hypothesis:
    """Returns the hypothesis for a text or a pair. A text alone has the total 0, and its rank as a feature."""
    where = f"hypothesis {rank} of segment {segment}"
    if isinstance(item, str):
        return Hypothesis(segment, str(item), f"rank= {rank}", 0.0)
    fields = list(item) if _is_list(item) else []
    if len(fields) != 2 or not isinstance(fields[0], str):
        raise WrongTypeError(f"{where} is {item!r:.60}; {_SHAPE}, with each text as one string")
    return Hypothesis(segment, str(fields[0]), "", _score_of(fields[1], where))


class SegmentMaker:
    """Turns one list's segments into ``Segment`` objects, in order. Either all its hypotheses have scores, or none."""

    def __init__(self) -> None:
        self._made = 0
        self._has_scores: bool | None = None

    def __call__(self, given: Any) -> Segment:
        """Returns the next segment. Raises TypeError or ValueError, which name it, if it has the wrong shape."""
        number, self._made = self._made, self._made + 1
        if not _is_list(given):
            raise WrongTypeError(f"segment {number} is {given!r:.60}; {_SHAPE}")
        segment = ListedSegment(_hypothesis(item, number, rank) for rank, item in enumerate(given))
        if not segment:
            raise ValueError(f"segment {number} has no hypotheses; give it at least one, which may be empty text")
        for hypothesis in segment:
            has_score = not hypothesis.features
            if self._has_scores not in (None, has_score):
                raise ValueError(f"by segment {number}, only some hypotheses have a score; give one for all or none")
            self._has_scores = has_score
        return segment
