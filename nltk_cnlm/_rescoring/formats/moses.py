"""Reads the lists of Moses and Marian. Moses puts any further fields last, and Marian puts them before the features."""

import math
import re
from dataclasses import dataclass

from ..nbest import SEPARATOR, Hypothesis, Segment, as_number, fields_of, id_of, joined, number_text
from .reader import ListReader

# Matches the mark after a phrase, such as |0-1|, which gives its source words, and with Moses's -tt its scores.
_SPAN = re.compile(r"(?<!\S)\|\d+-\d+(?:,[^|]*)?\|(?: +|$)")
# Matches a field that Marian may put before the features: a hard or soft alignment, or word scores.
is_marians_field = re.compile(r"[-+\d.,e ]*|\w+=.*").fullmatch


@dataclass(frozen=True)
class _WithLead(Hypothesis):
    """A hypothesis whose fields before the features are written back exactly as they came."""

    lead: str = ""  # The start of the line, up to the features.

    def __str__(self) -> str:
        return joined(self.lead, self.features, number_text(self.total), *self.extra)


def _place_of_total(fields: list[str]) -> int | None:
    """Returns the position of the total among a line's fields, past any further fields of Marian's, or None."""
    for place in range(3, len(fields)):
        if as_number(fields[place]) is not None:
            return place
        if not is_marians_field(fields[place - 1]):
            break
    return None


class MosesReader(ListReader):
    looks_like = "`id ||| text ||| features ||| total`"

    @staticmethod
    def recognises(line: str) -> bool:
        return line.count(SEPARATOR) >= 3 and _place_of_total(fields_of(line)) is not None

    def read(self, line: str) -> list[Segment]:
        fields = fields_of(line)
        if len(fields) < 4:
            raise ValueError(f"it has {len(fields)} of the 4 fields")
        place = _place_of_total(fields)
        if place is None or (total := float(fields[place])) == math.inf:
            raise ValueError(f"the total {fields[place or 3][:30]!r} is not a number")
        segment, text = id_of(fields[0]), fields[1]
        words = _SPAN.sub("", text).rstrip(" ") if "|" in text else text
        parts = (segment, words, fields[place - 1], total, tuple(fields[place + 1 :]))
        if place == 3 and words == text and str(segment) == fields[0]:
            return self.add(Hypothesis(*parts))
        return self.add(_WithLead(*parts, joined(*fields[: place - 1])))
