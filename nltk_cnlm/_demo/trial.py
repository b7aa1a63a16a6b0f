"""Trains and measures one model for ``cnlm demo``."""

import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from .._comparison.measures import Measured, perplexity
from .._nltk.cn_model import CNLanguageModel


class Trial(NamedTuple):
    """What the demo measures of one model."""

    perplexity: float  # This leaves out unknown words.
    mass: float  # The sum of the probabilities of all words after one context.
    file_bytes: int
    training_seconds: float
    tokens_per_second: float  # Scoring on one thread.


def fit_and_measure(model: CNLanguageModel, train: list[list[str]], test: list[list[str]]) -> Trial:
    """Fits ``model`` on ``train``, and measures on ``test`` the file that it saves to a temporary folder."""
    start = time.perf_counter()
    model.fit(train)
    seconds = time.perf_counter() - start
    with tempfile.TemporaryDirectory() as folder:
        model.save(path := Path(folder, "model"))
        measured = Measured(path, [" ".join(sentence) for sentence in test])
        mass = float(model.distribution(["<s>", "the", "united"]).sum())
        return Trial(perplexity(measured.scores), mass, path.stat().st_size, seconds, measured.speed()[0])
