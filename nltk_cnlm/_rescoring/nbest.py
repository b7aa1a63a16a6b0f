"""Defines the hypotheses and segments of an n-best list in any decoder's format, and parses and writes their fields."""

import math
from dataclasses import dataclass
from typing import ClassVar

SEPARATOR = "|||"


@dataclass(frozen=True)
class Hypothesis:
    """One of a decoder's guesses for an input. ``str`` gives its line, in the format that it was read from.

    Attributes:
        segment: The id of the input.
        text: The guess, as the list has it.
        features: The field of features as it is written, which may be empty.
        total: The score by which it is ranked. Higher is better, so a decoder's cost is negated.
        extra: Any further fields, such as an alignment.

    Examples:
        >>> from nltk_cnlm import Hypothesis
        >>> print(Hypothesis(0, "we must act", "LM0= -4.5", -2.25))
        0 ||| we must act ||| LM0= -4.5 ||| -2.25
    """

    segment: int | str  # The id of the input.
    text: str
    features: str  # The field of features as it is written, which may be empty.
    total: float
    extra: tuple[str, ...] = ()  # Any further fields, such as an alignment.

    def __str__(self) -> str:
        return joined(str(self.segment), self.text, self.features, number_text(self.total), *self.extra)


@dataclass(frozen=True)
class AroundScore(Hypothesis):
    """A hypothesis in a format without features, which is written back as it came but for a new score."""

    around: tuple[str, ...] = ()  # The hypothesis's lines, cut wherever the score stands.
    is_cost: bool = False  # Whether the list has the total negated.

    def __str__(self) -> str:
        return number_text(-self.total if self.is_cost else self.total).join(self.around)


@dataclass(frozen=True)
class Decoded(AroundScore):
    """A hypothesis whose ``text`` was decoded from the decoder's ``tokens``, which may be pieces or their ids."""

    tokens: str = ""


class Segment(list[Hypothesis]):
    """The list of hypotheses for one input. ``str`` gives their lines, in the format that they were read from.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel, demo_sentences, rescore
        >>> lm = CNLanguageModel()
        >>> lm.fit(demo_sentences("dev"))
        >>> [segment] = rescore(lm, ["0 ||| act must we ||| F0= -1 ||| -1", "0 ||| we must act ||| F0= -2 ||| -2"])
        >>> print(segment)
        0 ||| we must act ||| F0= -2 CNLM0= -6.635672 ||| -8.635671775
        0 ||| act must we ||| F0= -1 CNLM0= -13.496233 ||| -14.49623294
    """

    first_id: ClassVar[int | None] = 0  # The id of the decoder's first input, or None if the format has no ids.
    comes_in_order: ClassVar[bool] = True  # Whether the decoder writes its segments in the order of its inputs.

    def __str__(self) -> str:
        return "\n".join(map(str, self))


def decoders_tokens(hypothesis: Hypothesis) -> str:
    """Returns the text in the decoder's own tokens, where the list has those too, and else the text itself."""
    return (hypothesis.tokens if isinstance(hypothesis, Decoded) else None) or hypothesis.text


def joined(*fields: str) -> str:
    """Joins fields into a line, with ||| between them."""
    return f" {SEPARATOR} ".join(fields)


def fields_of(line: str) -> list[str]:
    """Splits a line at each |||, and strips the white space around each field."""
    return [field.strip(" \t\r\n") for field in line.split(SEPARATOR)]


def number_text(value: float) -> str:
    """Formats a score with ten significant digits. Adding 0.0 turns -0 into 0."""
    return f"{value + 0.0:.10g}"


def as_number(text: str) -> float | None:
    """Parses a float, or returns None if the text is not a number or is NaN. Infinities are accepted."""
    try:
        value = float(text)
    except ValueError:
        return None
    return None if math.isnan(value) else value


def score_of(text: str) -> float:
    """Parses a score, or raises ValueError if the text is not a number."""
    if (value := as_number(text)) is None:
        raise ValueError(f"the score {text[:30]!r} is not a number")
    return value


def id_of(text: str) -> int | str:
    """Parses a segment's id: an int if it is all ASCII digits, and else the text. Raises ValueError if it is empty."""
    if not text:
        raise ValueError("the id is empty")
    return int(text) if text.isascii() and text.isdigit() else text
