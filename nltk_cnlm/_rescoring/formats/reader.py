"""What the readers of all formats share."""

from abc import ABC, abstractmethod
from typing import ClassVar

from ..nbest import Hypothesis, Segment


class OutOfPlaceError(ValueError):
    """The line is well formed, so there is no need to show the format."""


class ListReader(ABC):
    """It is given a line at a time, so that a segment is scored as soon as it is whole."""

    looks_like: ClassVar[str]
    segment_type: ClassVar[type[Segment]] = Segment

    def __init__(self, was_named: bool, n_best: int | None) -> None:
        self.was_named, self.n_best = was_named, n_best
        self.segment = self.segment_type()
        self._finished: set[int | str] = set()

    @staticmethod
    @abstractmethod
    def recognises(line: str) -> bool: ...

    @abstractmethod
    def read(self, line: str) -> list[Segment]:
        """The segments that this line shows to be whole. It is not blank."""

    def finish(self) -> list[Segment]:
        """Ends the present segment."""
        segment, self.segment = self.segment, self.segment_type()
        if not segment:
            return []
        self._finished.add(segment[0].segment)
        return [segment]

    def close(self) -> list[Segment]:
        """Ends the list, and returns the segments that are left."""
        return self.finish()

    def move_to(self, segment: int | str) -> list[Segment]:
        whole = self.finish() if self.segment and self.segment[0].segment != segment else []
        if segment in self._finished:
            raise OutOfPlaceError(
                f"segment {segment} comes again after others; give each input an id of its own, "
                f"or bring its lines together, as `sort -s {'-n ' * isinstance(segment, int)}-k1,1` does"
            )
        return whole

    def add(self, hypothesis: Hypothesis) -> list[Segment]:
        whole = self.move_to(hypothesis.segment)
        self.segment.append(hypothesis)
        return whole
