"""Defines the base class of the readers of all n-best formats."""

from abc import ABC, abstractmethod
from typing import ClassVar

from ..nbest import Hypothesis, Segment


class OutOfPlaceError(ValueError):
    """An error in a list whose lines are well formed, so that its message need not show the format."""


class ListReader(ABC):
    """Parses one format a line at a time, so that a segment can be scored as soon as it is whole."""

    looks_like: ClassVar[str]  # The form of a line, for error messages.
    segment_type: ClassVar[type[Segment]] = Segment

    def __init__(self, was_named: bool, n_best: int | None) -> None:
        """Takes whether the user named the format, and the number of lines for each input if the user gave that."""
        self.was_named, self.n_best = was_named, n_best
        self.segment = self.segment_type()  # The segment that is being read.
        self._finished: set[int | str] = set()  # The ids of the segments that have ended.

    @staticmethod
    @abstractmethod
    def recognises(line: str) -> bool:
        """Returns whether a line shows that its list is in this format."""

    @abstractmethod
    def read(self, line: str) -> list[Segment]:
        """Parses a line that is not blank, and returns the segments that it completes. A bad line raises ValueError."""

    def finish(self) -> list[Segment]:
        """Ends the current segment, and returns it in a list, which is empty if the segment is."""
        segment, self.segment = self.segment, self.segment_type()
        if not segment:
            return []
        self._finished.add(segment[0].segment)
        return [segment]

    def close(self) -> list[Segment]:
        """Ends the list, and returns the segments that are left."""
        return self.finish()

    def move_to(self, segment: int | str) -> list[Segment]:
        """Prepares for a hypothesis with the id ``segment``, and returns the current segment if that ends it.

        Raises OutOfPlaceError if a segment with that id has already ended.
        """
        whole = self.finish() if self.segment and self.segment[0].segment != segment else []
        if segment in self._finished:
            raise OutOfPlaceError(
                f"segment {segment} comes again after others; give each input an id of its own, "
                f"or bring its lines together, as `sort -s {'-n ' * isinstance(segment, int)}-k1,1` does"
            )
        return whole

    def add(self, hypothesis: Hypothesis) -> list[Segment]:
        """Appends a hypothesis to its segment, and returns the previous segment if the hypothesis begins a new one."""
        whole = self.move_to(hypothesis.segment)
        self.segment.append(hypothesis)
        return whole
