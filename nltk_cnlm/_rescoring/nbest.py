"""What an n-best list holds, in any decoder's format."""

import math
from dataclasses import dataclass
from typing import ClassVar

SEPARATOR = "|||"


@dataclass(frozen=True)
class Hypothesis:
    """One entry of an n-best list. A higher ``total`` is better, so a cost is negated. ``str`` writes it back."""

    segment: int | str
    text: str
    features: str
    total: float
    extra: tuple[str, ...] = ()

    def __str__(self) -> str:
        return joined(str(self.segment), self.text, self.features, number_text(self.total), *self.extra)


@dataclass(frozen=True)
class AroundScore(Hypothesis):
    """Of a format that has no features, where only the score changes."""

    around: tuple[str, ...] = ()  # What is written, cut at each place of the score.
    is_cost: bool = False

    def __str__(self) -> str:
        return number_text(-self.total if self.is_cost else self.total).join(self.around)


@dataclass(frozen=True)
class Decoded(AroundScore):
    """Its ``text`` was decoded from ``tokens``, which may be pieces or ids."""

    tokens: str = ""


class Segment(list[Hypothesis]):
    """The hypotheses for one input. ``str`` writes them back."""

    first_id: ClassVar[int | None] = 0  # That of the decoder's first input. None if the format has no ids.
    comes_in_order: ClassVar[bool] = True

    def __str__(self) -> str:
        return "\n".join(map(str, self))


def decoders_tokens(hypothesis: Hypothesis) -> str:
    """Returns the text in the decoder's own tokens, where the list has those too, and else the text itself."""
    return (hypothesis.tokens if isinstance(hypothesis, Decoded) else None) or hypothesis.text


def joined(*fields: str) -> str:
    return f" {SEPARATOR} ".join(fields)


def fields_of(line: str) -> list[str]:
    return [field.strip(" \t\r\n") for field in line.split(SEPARATOR)]


def number_text(value: float) -> str:
    return f"{value + 0.0:.10g}"


def as_number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return None if math.isnan(value) else value


def score_of(text: str) -> float:
    if (value := as_number(text)) is None:
        raise ValueError(f"the score {text[:30]!r} is not a number")
    return value


def id_of(text: str) -> int | str:
    if not text:
        raise ValueError("the id is empty")
    return int(text) if text.isascii() and text.isdigit() else text
