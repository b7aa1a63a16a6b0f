"""N-best lists in the format of Moses and Marian: ``id ||| text ||| features ||| total``, and perhaps more."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

_SEPARATOR = "|||"


@dataclass(frozen=True)
class Hypothesis:
    """One line of an n-best list. ``str`` writes it back."""

    segment: int
    text: str
    features: str
    total: float
    extra: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f" {_SEPARATOR} ".join([str(self.segment), self.text, self.features, f"{self.total:.10g}", *self.extra])


def _parse(line: str) -> Hypothesis:
    fields = [field.strip(" \t\r\n") for field in line.split(_SEPARATOR)]
    if len(fields) < 4:
        raise ValueError(f"it has {len(fields)} of the 4 fields")
    segment, text, features, total, *extra = fields
    if not (segment.isascii() and segment.isdigit()):
        raise ValueError(f"the id {segment[:30]!r} is not a whole number")
    try:
        value = float(total)
    except ValueError:
        value = math.nan
    if math.isnan(value) or value == math.inf:
        raise ValueError(f"the total {total[:30]!r} is not a number")
    return Hypothesis(int(segment), text, features, value, tuple(extra))


def read_segments(lines: Iterable[str], name: str) -> Iterator[list[Hypothesis]]:
    """Yield the hypotheses of each segment. Blank lines are passed over."""
    segment: list[Hypothesis] = []
    finished: set[int] = set()
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            hypothesis = _parse(line)
        except ValueError as error:
            raise ValueError(f"{name}, line {number}: {error}; expected `id ||| text ||| features ||| total`") from None
        if segment and hypothesis.segment != segment[0].segment:
            finished.add(segment[0].segment)
            yield segment
            segment = []
        if hypothesis.segment in finished:
            raise ValueError(
                f"{name}, line {number}: segment {hypothesis.segment} comes again after others; "
                "bring its lines together with `sort -s -n -k1,1`"
            )
        segment.append(hypothesis)
    if segment:
        yield segment
