#!/usr/bin/env python3
"""Fits the built-in weights of a document's gates on the dev texts of several corpora, and prints them as C++.

Redirect the output to csrc/document/built_in_weights.inl.
"""

import argparse
import random
import sys
from collections.abc import Iterator
from pathlib import Path

import measure

from nltk_cnlm import _core
from nltk_cnlm._documents.gates import examples_of
from nltk_cnlm._models.opening import open_file

# The kinds of model that the gates must suit, with the arguments that train each.
KINDS = {"skipgram": ["--method", "skipgram"], "expected": [], "trigram": ["--method", "mkn", "-o", 3]}
# The passes through the examples, Adam's first learning rate, and the precision of the Gaussian prior on the weights.
PASSES, RATE, PRIOR_PRECISION = 30, 0.02, 50.0
THREADS = 2  # The result is the same for any number.
# For each of KINDS in turn, the numbers of sentences that a document may have.
DOCUMENT_SIZES = ([100], [30, 100, 200], [10, 50, 1000])
HEADER = """\
// The weights of Gates::built_in, in the order of Gates::weights. Written by benchmarks/fit_gates.py; do not edit.
// document/gates.cpp includes this file inside a braced list, with LaneArray in scope.
// clang-format off"""


def model_of(corpus: str, kind: str) -> Path:
    """Returns the path of a corpus's model of one of KINDS, and trains the model first if the file is missing."""
    if not (path := measure.model_path(f"{corpus}.{kind}")).exists():
        measure.train(measure.corpus(corpus, "train"), path, *KINDS[kind])
    return path


def cut(lines: list[str], generator: random.Random, sizes: list[int]) -> Iterator[list[str]]:
    """Cuts the lines into consecutive documents, each with a number of lines drawn from ``sizes``."""
    start = 0
    while start < len(lines):
        yield lines[start : (start := start + generator.choice(sizes))]


def fit(corpora: list[str], share: float = 1) -> _core.Gates:
    """Returns gates fitted from random weights on the first ``share`` of each corpus's dev text, under all of KINDS."""
    examples, generator = _core.Examples(), random.Random(0)
    texts = {name: measure.lines_of(measure.corpus(name, "dev")) for name in corpora}
    for name, whole in texts.items():
        lines = whole[: int(share * len(whole))]
        models = [open_file(model_of(name, kind)) for kind in KINDS]
        for model, sizes in zip(models, DOCUMENT_SIZES, strict=True):
            examples_of(model, cut(lines, generator, sizes), examples)
        # A shuffled quarter of the lines stands for text that is no document.
        examples_of(models[1], cut(generator.sample(lines, len(lines) // 4), generator, [100]), examples)
        # A sixth of a neighbouring corpus stands for text that is new to the model. The corpora pair off in order,
        # and an odd one at the end gets its own text.
        other = texts[corpora[min(corpora.index(name) ^ 1, len(corpora) - 1)]]
        examples_of(models[0], cut(other[: int(share * len(other) / 6)], generator, [100]), examples)
    print(f"{len(examples):,} examples", file=sys.stderr)
    return _core.Gates.at_random().fitted(examples, PASSES, RATE, PRIOR_PRECISION, THREADS)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", default=["ptb", "sotu", "office-de", "office-fi", "sotu-chars"])
    print(HEADER)
    for vector in fit(parser.parse_args().corpora).weights():
        print("LaneArray{" + ", ".join(f"{weight:.3f}F" for weight in vector) + "},")
