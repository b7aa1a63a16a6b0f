#!/usr/bin/env python3
"""Perplexity over that of KenLM's 5-gram, on real text of many kinds that nobody has cleaned."""

import argparse
import warnings

import measure
from debian_texts import KINDS

from nltk_cnlm import compare, kenlm

METHODS = ("expected", "skipgram")


def row(name: str, part: str) -> list[str]:
    if not (measure.DATA / f"{name}.train").exists():
        measure.DATA.mkdir(parents=True, exist_ok=True)
        KINDS[name].write(measure.DATA / name)
    train, test = measure.corpus(name, "train"), measure.corpus(name, part)
    lines, seen = measure.lines_of(test), set(measure.lines_of(train))
    tests = [lines, [line for line in lines if line not in seen]]
    peer = measure.kenlm_file(name, "probing")
    peers = [measure.perplexity(kenlm.Model(peer), each) for each in tests]
    ratios = []
    for method in METHODS:
        measure.train(train, path := measure.model_path(f"{name}.{method}.cnlm"), "--method", method)
        ratios += (measure.perplexity(kenlm.Model(path), each) / its for each, its in zip(tests, peers, strict=True))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Some of these test texts are mostly unknown words.
        repeated = compare(train, test, methods=[], kenlm=peer)["repeated_share"]
    facts = [name, KINDS[name].summary, f"{measure.count_tokens(train):,}", f"{repeated:.0%}", f"{peers[0]:.2f}"]
    return [*facts, *(f"{ratio:.3f}" for ratio in ratios)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(KINDS), help=", ".join(KINDS))
    parser.add_argument("--dev", action="store_true", help="score the dev text, as any tuning must")
    args = parser.parse_args()
    of_methods = (head for method in METHODS for head in (f"`{method}`", "on new lines"))
    measure.print_table(
        ["Kind", "Text", "Tokens", "Repeated", "KenLM's perplexity", *of_methods],
        (row(name, "dev" if args.dev else "test") for name in args.kinds),
    )
