"""Reads fairseq's output, where a hypothesis is an H- line and the lines after it, among the inputs and the log.

The H- line has the decoder's tokens, which may be pieces or ids, and the D- line has the text that they stand for.
"""

import re
from dataclasses import replace

from ..nbest import AroundScore, Decoded, Segment, id_of, score_of
from .reader import ListReader

# A line of fairseq's own begins with a letter for its kind, a hyphen and the input's id.
_LINE = re.compile(r"(?P<kind>[STWCHDPAIE])-(?P<id>\S+)(?:\t|$)(?P<rest>.*)", re.DOTALL)
# These kinds belong to an input and not to a hypothesis: source, target, time and constraints.
_OF_THE_INPUT = "STWC"


class _AmongOtherLines(Segment):
    """A segment that keeps the lines of input and log around its hypotheses, so that they are written back."""

    comes_in_order = False  # fairseq-generate sorts its inputs by length.
    before: tuple[str, ...] = ()
    after: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "\n".join([*self.before, super().__str__(), *self.after])


class FairseqReader(ListReader):
    looks_like = "`H-id<TAB>score<TAB>text`"
    segment_type = _AmongOtherLines
    segment: _AmongOtherLines

    def __init__(self, was_named: bool, n_best: int | None) -> None:
        super().__init__(was_named, n_best)
        self._others: list[str] = []  # The lines of input and log since the last hypothesis.
        self._awaits_d_line = False
        self._has_hypotheses = False

    @staticmethod
    def recognises(line: str) -> bool:
        return re.match(r"[STWHD]-\S+\t", line) is not None

    def read(self, line: str) -> list[Segment]:
        line = line.rstrip("\r\n")
        found = _LINE.match(line)
        if found is None and re.match(r"[HD]-\S+ ", line):
            raise ValueError("its fields are not parted by tabs")
        if found is None or found["kind"] in _OF_THE_INPUT:
            self._others.append(line)
            self._awaits_d_line &= found is None
            return []
        if found["kind"] not in "HD":
            self._add_to_last((line,))
            return []
        score, tab, text = found["rest"].partition("\t")
        total, around = score_of(score), (line[: found.start("rest")], tab + text)
        if found["kind"] == "D" and self._awaits_d_line and self.segment[-1].segment == id_of(found["id"]):
            self._awaits_d_line = False
            self._add_to_last(around)
            last = self.segment[-1]
            self.segment[-1] = replace(Decoded(**vars(last)), text=text.strip(" "), tokens=last.text)
            return []
        others, self._others = tuple(self._others), []
        whole = self.add(AroundScore(id_of(found["id"]), text.strip(" "), "", total, around=around))
        self.segment.before += others
        self._awaits_d_line, self._has_hypotheses = found["kind"] == "H", True
        return whole

    def _add_to_last(self, around: tuple[str, ...]) -> None:
        """Appends a line to what the last hypothesis writes. ``around`` is that line, cut where its score stands."""
        if not self.segment or not isinstance(last := self.segment[-1], AroundScore):
            raise ValueError("it comes before any hypothesis")
        self.segment[-1] = replace(last, around=(*last.around[:-1], f"{last.around[-1]}\n{around[0]}", *around[1:]))

    def finish(self) -> list[Segment]:
        if self._others and not self._has_hypotheses:
            raise ValueError("no line is a hypothesis")
        self.segment.after, self._others = tuple(self._others), []
        return super().finish()
