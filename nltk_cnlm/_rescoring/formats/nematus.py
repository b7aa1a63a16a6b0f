"""Reads the lists of Nematus, whose older versions write costs, and whose newer ones write log probabilities."""

from ..._util.caller import option
from ..nbest import AroundScore, Segment, as_number, fields_of, id_of, joined, score_of
from .direction import Direction
from .reader import ListReader, OutOfPlaceError


class NematusReader(ListReader):
    looks_like = "`id ||| text ||| cost`"

    def __init__(self, was_named: bool, n_best: int | None) -> None:
        super().__init__(was_named, n_best)
        self._direction = Direction(costs_if_unclear=True)

    @staticmethod
    def recognises(line: str) -> bool:
        fields = fields_of(line)
        return len(fields) == 3 and as_number(fields[2]) is not None

    def read(self, line: str) -> list[Segment]:
        fields = fields_of(line)
        if len(fields) != 3:
            raise ValueError(f"it has {len(fields)} fields rather than 3")
        segment, text, score = fields
        return self.add(AroundScore(id_of(segment), text, "", score_of(score), around=(joined(segment, text, ""), "")))

    def finish(self, is_last: bool = False) -> list[Segment]:
        """Ends the current segment, and returns the segments whose direction is known. ``is_last`` ends the list.

        Unless the user named the format, scores that do not show their direction raise OutOfPlaceError.
        """
        segment = self.segment[0].segment if self.segment else None
        segments = self._direction.add(super().finish())
        # Other programs write three fields too, but a list that has its best first tells which way is better.
        if not self.was_named and (self._direction.is_unsorted or (is_last and not self._direction.is_shown)):
            raise OutOfPlaceError(
                f"segment {segment} does not show whether lower scores are better; if they are, give "
                f"{option('format', 'nematus')}, and if not, add a field for features, as in "
                "`id ||| text ||| ||| score`"
            )
        return segments

    def close(self) -> list[Segment]:
        return self.finish(is_last=True) + self._direction.finish()
