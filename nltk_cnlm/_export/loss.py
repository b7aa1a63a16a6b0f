"""Measures what a model loses by being exported."""

from typing import NamedTuple

from .._models.model import OpenModel
from .._models.scores import perplexity_of


class Loss(NamedTuple):
    """The perplexity of a text before and after an export, on the tokens that both models know."""

    before: float
    after: float
    known_tokens: int
    tokens: int
    pruned_tokens: int  # The number of tokens whose words only the exported model lacks.


def measure_loss(model: OpenModel, exported: OpenModel, lines: bytes) -> Loss:
    """Scores tokenised lines, which each end in a line feed, under both models."""
    old, new = model.token_scores(lines), exported.token_scores(lines)
    known = ~(old.unknown | new.unknown)
    before, after = (perplexity_of(each.log10s[known]) for each in (old, new))
    return Loss(before, after, int(known.sum()), len(known), int((new.unknown & ~old.unknown).sum()))
