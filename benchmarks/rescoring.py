#!/usr/bin/env python3
"""Word errors on a test list, with weights tuned on other lists, for our models and a KenLM 5-gram of one corpus.

Each list is SET.nbest or SET.nbest.gz in Moses's format with ids from 0, beside SET.ref, and SET.chapters, which
names the document of each segment.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import jiwer
import numpy as np
from measure import corpus, kenlm_file, lines_of, model_path, print_hardware, print_table, train

from nltk_cnlm import rescore, tune_rescoring, tune_weights


def list_of(stem: str) -> Path:
    return next(path for path in (Path(f"{stem}.nbest"), Path(f"{stem}.nbest.gz")) if path.exists())


def joined(stems: list[str], model: Path) -> tuple[list[str], list[str]]:
    nbest: list[str] = []
    references: list[str] = []
    for stem in stems:
        for segment in rescore(model, list_of(stem), weight=0, name="_"):
            features = (each.features.rpartition("_=")[0] for each in segment)
            first = len(references)
            nbest += (
                str(replace(h, segment=first + h.segment, features=f)) for h, f in zip(segment, features, strict=True)
            )
        references += lines_of(Path(f"{stem}.ref"))
    return nbest, references


def errors(models: list[Path], stem: str, **settings: object) -> np.ndarray:
    best = (segment[0].text for segment in rescore(models, list_of(stem), **settings))
    counts = map(jiwer.process_words, lines_of(Path(f"{stem}.ref")), best)
    return np.array([each.substitutions + each.deletions + each.insertions for each in counts])


def difference(ours: np.ndarray, theirs: np.ndarray) -> str:
    """With its 95% interval, paired by segment."""
    changes = ours - theirs
    return f"{changes.sum():+} ± {1.96 * changes.std() * len(changes) ** 0.5:.0f}" if changes.any() else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus")
    parser.add_argument("--dev", nargs="+", required=True, metavar="SET")
    parser.add_argument("--test", required=True, metavar="SET")
    args = parser.parse_args()
    print_hardware()
    files = {"KenLM 5-gram": kenlm_file(args.corpus, "probing")}
    for method in ("expected", "skipgram"):
        files[method] = model_path(f"{args.corpus}.{method}")
        if not files[method].exists():
            train(corpus(args.corpus, "train"), files[method], "--method", method)
    nbest, references = joined(args.dev, files["expected"])

    chapters = [line for stem in args.dev for line in lines_of(Path(f"{stem}.chapters"))]

    results = [("none", "", errors([files["expected"]], args.test, weight=0), "")]
    for weights in ("two", "all", "all, with documents"):
        many, tuning, applying = weights != "two", {}, {}
        if "documents" in weights:
            tuning, applying = {"documents": chapters}, {"documents": f"{args.test}.chapters"}
        for names in [*([name] for name in files), *[["expected", "skipgram"]] * many]:
            models, start = [files[name] for name in names], time.perf_counter()
            tuned = (tune_weights if many else tune_rescoring)(models, nbest, references, metric="wer", **tuning)
            seconds = f"{time.perf_counter() - start:.1f}"
            settings = {"weights": tuned} if many else {"weight": tuned.weight, "length_penalty": tuned.length_penalty}
            results.append((" and ".join(names), weights, errors(models, args.test, **settings, **applying), seconds))
    peers = {weights: counts for name, weights, counts, _ in results if name == "KenLM 5-gram" and "," not in weights}
    print_table(
        ["Model", "Weights", "Errors", "Against KenLM with two", "with all", f"Tuning on {len(nbest):,} hypotheses, s"],
        (
            (name, weights, f"{counts.sum():,}", *(difference(counts, peer) for peer in peers.values()), seconds)
            for name, weights, counts, seconds in results
        ),
    )


if __name__ == "__main__":
    main()
