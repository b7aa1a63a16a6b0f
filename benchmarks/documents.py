#!/usr/bin/env python3
"""Perplexity and time with every 100 test lines as a document, and the time of top_k and generate."""

import argparse
import random
import statistics

import measure
from fit_gates import model_of

from nltk_cnlm import CNLanguageModel, kenlm

LINES_A_DOCUMENT = 100


def documents_of(name: str, part: str) -> list[list[str]]:
    lines = measure.lines_of(measure.corpus(name, part))
    return [lines[start : start + LINES_A_DOCUMENT] for start in range(0, len(lines), LINES_A_DOCUMENT)]


def perplexity(empty: object, documents: list[list[str]]) -> float:
    log10s = []
    for lines in documents:
        document = empty.copy()
        for line in lines:
            log10s += (log10 for log10, _, unknown in document.full_scores(line) if not unknown)
            document.add(line)
    return 10 ** -statistics.fmean(log10s)


def score_and_add(model: kenlm.Model, documents: list[list[str]]) -> None:
    for lines in documents:
        document = model.document()
        for line in lines:
            document.score(line)
            document.add(line)


def document_row(name: str, method: str) -> list[str]:
    model, documents = kenlm.Model(model_of(name, method)), documents_of(name, "test")
    lines = [line for each in documents for line in each]
    work = {"plain": measure.score_each(model, lines), "document": lambda: score_and_add(model, documents)}
    seconds, alone = measure.alternate(work, 21), measure.perplexity(model, lines)
    changes = (perplexity(model.document(dev), documents) / alone - 1 for dev in (None, documents_of(name, "dev")))
    return [
        name,
        f"`{method}`",
        *(f"{each:+.1%}" for each in changes),
        f"{seconds['document'] / seconds['plain']:.1f}×",
    ]


def next_word_row(name: str, method: str) -> list[str]:
    lm, generator = CNLanguageModel.load(model_of(name, method)), random.Random(0)
    sentences = [line.split() for line in generator.sample(measure.lines_of(measure.corpus(name, "test")), 100)]
    contexts = [["<s>", *words[: generator.randint(0, len(words))]] for words in sentences]
    work = {"top_k": lambda: list(map(lm.top_k, contexts)), "generate": lambda: lm.generate(len(contexts), ["<s>"], 0)}
    return [
        name,
        f"`{method}`",
        *(f"{1e3 * each / len(contexts):.2f} ms" for each in measure.alternate(work, 3).values()),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", default=["ptb", "sotu", "office-de"])
    parser.add_argument("--next-word", action="store_true", help="time top_k and generate instead")
    args = parser.parse_args()
    measure.print_hardware()
    head = ["Change in perplexity", "With dev text", "Time of `score` and `add`"]
    row = next_word_row if args.next_word else document_row
    measure.print_table(
        ["Corpus", "Method", *(["`top_k`", "A word of `generate`"] if args.next_word else head)],
        (row(name, method) for name in args.corpora for method in ("expected", "skipgram")),
    )
