#!/usr/bin/env python3
"""Size against perplexity for pruned 5-grams, beside lmplz's; or a small model mixed with a large one."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import kenlm
import measure

from nltk_cnlm import CNLanguageModel, KenLMLanguageModel, mix
from nltk_cnlm import kenlm as ours

THRESHOLDS = ([0, 0, 1], [0, 1, 1], [0, 2, 2], [0, 7, 7])
OWN_LINES = 8000


def size_of(arpa: Path) -> int:
    with arpa.open(encoding="utf-8") as file:
        return sum(int(line.partition("=")[2]) for line in file.read(200).splitlines() if line.startswith("ngram "))


def pruning_rows(name: str) -> Iterator[list[str]]:
    train, lines = measure.corpus(name, "train"), measure.lines_of(measure.corpus(name, "test"))
    arpa, lm = measure.model_path("pruned.arpa"), CNLanguageModel(5, layout="compact")
    lm.fit_files(train)
    whole = measure.model_path("whole.arpa")
    lmplz = [measure.kenlm_program("lmplz"), "-o", 5, "-S", "1G", "-T", arpa.parent, "--text", train]
    measure.run(*lmplz, "--arpa", whole)
    without_text = KenLMLanguageModel(whole)

    def perplexity() -> float:
        config = kenlm.Config()
        config.show_progress = False
        return measure.perplexity(kenlm.Model(str(arpa), config), lines)

    for thresholds in THRESHOLDS:
        measure.run(*lmplz, "--arpa", arpa, "--prune", *thresholds)
        size, peer = size_of(arpa), perplexity()
        lm.export_arpa(arpa, prune=thresholds)
        by_count = perplexity()
        lm.export_arpa(arpa, max_ngrams=size)
        by_size = perplexity()
        without_text.export(arpa, max_ngrams=size)
        against_peer = (f"{each:.2f} (**{each / peer - 1:+.1%}**)" for each in (by_size, perplexity()))
        figures = (f"{peer:.2f}", f"{by_count:.2f}", *against_peer)
        yield [name, " ".join(map(str, thresholds)), f"{size:,}", *figures]


def text_rows(name: str) -> Iterator[list[str]]:
    """Prunes one model of ours from its file, which has the text, and from its ARPA, which has not."""
    lm, arpa = CNLanguageModel(5, layout="compact"), measure.model_path("pruned.arpa")
    lm.fit_files(measure.corpus(name, "train"))
    lm.export(whole := measure.model_path("whole.arpa"))
    lines, without_text = measure.lines_of(measure.corpus(name, "test")), KenLMLanguageModel(whole)
    for share in (0.2, 0.05, 0.02):
        size, perplexities = int(share * size_of(whole)), []
        for model in (lm, without_text):
            model.export(arpa, max_ngrams=size)
            perplexities.append(measure.perplexity(ours.Model(arpa), lines))
        change = perplexities[1] / perplexities[0] - 1
        yield [name, f"{size:,}", *(f"{each:.2f}" for each in perplexities), f"**{change:+.1%}**"]


def mixing_rows(own_name: str, general_name: str) -> Iterator[list[str]]:
    own_text, general_text = measure.model_path("own.txt"), measure.corpus(general_name, "train")
    own_lines = measure.lines_of(measure.corpus(own_name, "train"))[:OWN_LINES]
    own_text.write_text("".join(line.rstrip("\n") + "\n" for line in own_lines), "utf-8")
    own, general, both = (CNLanguageModel() for _ in range(3))
    for lm, texts in ((own, own_text), (general, general_text), (both, [own_text, general_text])):
        lm.fit_files(texts)
    mixed, paths = mix([own, general], dev=measure.corpus(own_name, "dev")), {}
    for name, lm in {"one model of both texts": both, f"mixed, {mixed.weights[0]:.2f} for its own": mixed}.items():
        lm.save(paths.setdefault(name, measure.model_path(f"shipping.{len(paths)}")))
    mixed.export_arpa(paths.setdefault("the mixture as a 5-gram in ARPA", measure.model_path("mixed.arpa")), 5)
    lines = measure.lines_of(measure.corpus(own_name, "test"))
    return ([name, f"{measure.perplexity(ours.Model(path), lines):.2f}"] for name, path in paths.items())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", default=["sotu"])
    parser.add_argument("--mix", nargs=2, metavar=("OWN", "GENERAL"), help=f"mix {OWN_LINES} lines with a corpus")
    args = parser.parse_args()
    if args.mix:
        measure.print_table(["Model", "Perplexity"], mixing_rows(*args.mix))
    else:
        head = [
            "Corpus",
            "Thresholds",
            "N-grams",
            "`lmplz --prune`",
            "`--prune`",
            "`--max-ngrams`",
            "lmplz's ARPA",
        ]
        measure.print_table(head, (row for name in args.corpora for row in pruning_rows(name)))
        head = ["Corpus", "N-grams", "from the model", "from its ARPA", "change"]
        measure.print_table(head, (row for name in args.corpora for row in text_rows(name)))
