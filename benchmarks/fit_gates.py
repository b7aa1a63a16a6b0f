#!/usr/bin/env python3
"""Fits the built-in weights of documents on the dev texts of several corpora, and prints them as C++."""

import argparse
import random
import sys
from collections.abc import Iterator
from pathlib import Path

import measure

from nltk_cnlm import _core
from nltk_cnlm._documents.gates import examples_of
from nltk_cnlm._models.opening import open_file

KINDS = {"skipgram": ["--method", "skipgram"], "expected": [], "trigram": ["--method", "mkn", "-o", 3]}
PASSES, RATE, PRIOR_PRECISION = 30, 0.02, 50.0


def model_of(corpus: str, kind: str) -> Path:
    if not (path := measure.model_path(f"{corpus}.{kind}")).exists():
        measure.train(measure.corpus(corpus, "train"), path, *KINDS[kind])
    return path


def cut(lines: list[str], generator: random.Random, sizes: list[int]) -> Iterator[list[str]]:
    start = 0
    while start < len(lines):
        yield lines[start : (start := start + generator.choice(sizes))]


def fit(corpora: list[str], share: float = 1) -> _core.Gates:
    """On that share of each text, from its start."""
    examples, generator = _core.Examples(), random.Random(0)
    texts = {name: measure.lines_of(measure.corpus(name, "dev")) for name in corpora}
    for name, whole in texts.items():
        lines = whole[: int(share * len(whole))]
        models = [open_file(model_of(name, kind)) for kind in KINDS]
        for model, sizes in zip(models, ([100], [30, 100, 200], [10, 50, 1000]), strict=True):
            examples_of(model, cut(lines, generator, sizes), examples)
        # Text that is no document, and text that is new to the model.
        examples_of(models[1], cut(generator.sample(lines, len(lines) // 4), generator, [100]), examples)
        other = texts[corpora[min(corpora.index(name) ^ 1, len(corpora) - 1)]]
        examples_of(models[0], cut(other[: int(share * len(other) / 6)], generator, [100]), examples)
    print(f"{len(examples):,} examples", file=sys.stderr)
    return _core.Gates.at_random().fitted(examples, PASSES, RATE, PRIOR_PRECISION, 2)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", default=["ptb", "sotu", "office-de", "office-fi", "sotu-chars"])
    print("// Written by benchmarks/fit_gates.py.\n// clang-format off")
    for row in fit(parser.parse_args().corpora).weights():
        print("LaneArray{" + ", ".join(f"{weight:.3f}F" for weight in row) + "},")
