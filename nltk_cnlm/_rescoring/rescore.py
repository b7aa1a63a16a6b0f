"""Adds a language model to an n-best list, and ranks it again."""

import os
import re
from collections.abc import Iterable, Iterator

from .._models.opening import AnyModel, open_model
from .._models.scores import LineScore
from .._text.reader import Reader
from .._text.streams import display_name
from .._text.tokenizer import tokenise_line
from .._text.unknown import UnknownWatch
from .._util.checks import real_number, thread_count
from .._util.output import StrPath
from .nbest import Hypothesis, read_segments

Lines = StrPath | Iterable[str]
ScoredSegment = list[tuple[Hypothesis, LineScore]]
FEATURE_NAME = "CNLM0"


def lines_of(source: Lines, encoding: str | None) -> Iterable[str]:
    """A string is a path; anything else holds the lines themselves."""
    if isinstance(source, str | os.PathLike):
        return Reader(encoding).lines(source)
    return source


def score_segments(model: AnyModel, nbest: Lines, encoding: str | None) -> Iterator[ScoredSegment]:
    opened, threads = open_model(model), thread_count(None)
    watch = UnknownWatch(opened.knows)
    name = display_name(nbest) if isinstance(nbest, str | os.PathLike) else "the n-best list"
    for segment in read_segments(lines_of(nbest, encoding), name):
        tokenised = [tokenise_line(opened.tokenizer, hypothesis.text) for hypothesis in segment]
        watch.add(tokenised)
        yield list(zip(segment, opened.totals(tokenised, threads).by_line(), strict=True))
    watch.finish()


def rank(
    segments: Iterable[ScoredSegment], weight: float, length_penalty: float, name: str
) -> Iterator[list[Hypothesis]]:
    real_number("weight", weight)
    real_number("length_penalty", length_penalty)
    if not re.fullmatch(r"[^\s=|]+", name):
        raise ValueError(f"the feature name {name!r} is empty or has a space, = or |; use one like {FEATURE_NAME}")

    def updated(hypothesis: Hypothesis, score: LineScore) -> Hypothesis:
        if f" {name}=" in f" {hypothesis.features}":
            raise ValueError(f"segment {hypothesis.segment} already has a feature {name}; choose another with --name")
        total = hypothesis.total + weight * score.log10 - length_penalty * (score.tokens - 1)
        features = f"{hypothesis.features} {name}= {score.log10:.6f}".lstrip()
        return Hypothesis(hypothesis.segment, hypothesis.text, features, total, hypothesis.extra)

    return (sorted((updated(*pair) for pair in segment), key=lambda item: -item.total) for segment in segments)


def rescore(
    model: AnyModel,
    nbest: Lines,
    *,
    weight: float = 1.0,
    length_penalty: float = 0.0,
    name: str = FEATURE_NAME,
    encoding: str | None = None,
) -> Iterator[list[Hypothesis]]:
    """Yield each segment's hypotheses, best first. ``nbest`` is a path, or the lines.

    Each gains the feature ``name``, its log10 probability, and its total becomes
    ``total + weight * log10 - length_penalty * tokens``. Ties keep their order.
    """
    return rank(score_segments(model, nbest, encoding), weight, length_penalty, name)
