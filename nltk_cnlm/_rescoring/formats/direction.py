"""Decides, once for a whole list, whether its scores are costs, in the formats that do not say.

A decoder's costs are positive and its log probabilities negative, but rescoring can take either across 0. Both write
each segment best first, so the order is evidence too.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ..._util.checks import warn
from ..nbest import AroundScore, Segment

# The scores' order outweighs their sign if this many pairs of neighbours go one way, and none goes the other.
TELLING_PAIRS = 3


class Direction:
    """Takes segments whose totals are the scores as written, and gives them back with higher totals always better.

    It holds them back until the list has shown its direction, which the first segment nearly always does.
    """

    def __init__(self, costs_if_unclear: bool) -> None:
        """Takes whether to lean towards costs where the scores' order and sign conflict, as for Nematus."""
        self._costs_if_unclear = costs_if_unclear
        self._has_costs: bool | None = None
        self._held: list[Segment] = []
        # These count the neighbours within a segment whose scores rise or fall, and the scores of each sign.
        self._rises = self._falls = self._positive = self._negative = 0

    @property
    def is_shown(self) -> bool:
        """Whether the order and the sign agree on the direction, in all the segments so far."""
        if self._rises or self._falls:
            return bool(not self._rises and self._negative) or bool(not self._falls and self._positive)
        return not (self._positive and self._negative)

    @property
    def is_unsorted(self) -> bool:
        """Whether scores have both risen and fallen within segments, so that their order shows nothing."""
        return bool(self._rises and self._falls)

    def add(self, segments: Sequence[Segment]) -> list[Segment]:
        """Takes the next segments, and returns all that are held once the direction is decided, or else none."""
        for segment in segments:
            scores = [hypothesis.total for hypothesis in segment]
            self._rises += sum(after > before for before, after in pairwise(scores))
            self._falls += sum(after < before for before, after in pairwise(scores))
            self._positive += sum(score > 0 for score in scores)
            self._negative += sum(score < 0 for score in scores)
        self._held += segments
        if self._has_costs is None and self.is_unsorted:
            self._has_costs = self._positive > (0 if self._costs_if_unclear else self._negative)
            if self._negative and (self._positive or self._costs_if_unclear):
                self._warn_of_doubt()
        elif self._has_costs is None and self.is_shown and (self._rises or self._falls):
            self._has_costs = self._rises > 0
        return [] if self._has_costs is None else self._released()

    def finish(self) -> list[Segment]:
        """Decides the direction if the list has not shown it, and returns the segments that are still held."""
        if self._has_costs is None and not (self._rises or self._falls):
            self._has_costs = self._positive > self._negative
        elif self._has_costs is None:
            if self._rises + self._falls >= TELLING_PAIRS:
                self._has_costs = self._rises > 0
            else:
                self._has_costs = self._costs_if_unclear or self._positive > 0
            self._warn_of_doubt()
        return self._released()

    def _warn_of_doubt(self) -> None:
        warn(
            "the scores' sign and their order do not agree on which is better, and "
            f"{'lower' if self._has_costs else 'higher'} is taken for better; to leave no doubt, write the list "
            "as `id ||| text ||| ||| score`, with higher better"
        )

    def _released(self) -> list[Segment]:
        """Returns the held segments and forgets them. Their totals are negated if they are costs."""
        segments, self._held = self._held, []
        for segment in segments if self._has_costs else ():
            segment[:] = [
                replace(each, total=-each.total, is_cost=True) for each in segment if isinstance(each, AroundScore)
            ]
        return segments
