#!/usr/bin/env python3
"""BLEU and chrF of a test list, with weights tuned on a dev list, for our models and a KenLM 5-gram of one text.

Without --files, the lists are those that `translating.py LANGUAGE --decoder ctranslate2 --keep` has saved.
The 95% intervals are from a paired bootstrap over segments.
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import sacrebleu
from measure import DATA, kenlm_file, lines_of, model_path, print_hardware, print_table, train
from office_pairs import file_of

from nltk_cnlm import Tokenizer, rescore, tune_rescoring, tune_weights

PEER = "KenLM 5-gram"
METRICS = {"BLEU": sacrebleu.BLEU(), "chrF": sacrebleu.CHRF()}
_RESAMPLES = 1000


def models_of(text: Path, language: str) -> dict[str, Path]:
    """Trains each model on the text, as Moses's tokenizer cuts it."""
    name, tokenize = f"translations-{language}", Tokenizer("moses", lang=language)
    DATA.mkdir(parents=True, exist_ok=True)
    (DATA / f"{name}.train").write_text("".join(" ".join(tokenize(line)) + "\n" for line in lines_of(text)), "utf-8")
    for stale in ("arpa", "probing"):
        model_path(f"{name}.{stale}").unlink(missing_ok=True)
    models = {PEER: kenlm_file(name, "probing")}
    for method in ("expected", "skipgram"):
        models[f"`{method}`"] = path = model_path(f"{name}.{method}")
        train(text, path, "--method", method, "--tokenizer", "moses", "--lang", language)
    return models


def settings_of(models: dict[str, Path], nbest: Path, references: Path) -> Iterator[tuple[str, str, dict[str, object]]]:
    """Yields a model's name, its kind of weights, and the arguments for `rescore` that tuning has found."""
    for name, model in models.items():
        two = tune_rescoring(model, nbest, references, metric="bleu+chrf")
        yield name, "two", {"weight": two.weight, "length_penalty": two.length_penalty}
    for name, model in models.items():
        yield name, "all", {"weights": tune_weights(model, nbest, references, metric="bleu+chrf")}


def resampled(metric: sacrebleu.metrics.base.Metric, texts: list[str], references: list[str]) -> np.ndarray:
    """Returns the metric of the whole output, and then of each resample. Every call draws the same resamples."""
    counts = np.array(metric._extract_corpus_statistics(texts, [references]))  # noqa: SLF001
    draws = np.random.default_rng(0).integers(len(texts), size=(_RESAMPLES, len(texts)))
    sums = [counts.sum(axis=0), *(counts[draw].sum(axis=0) for draw in draws)]
    return np.array([metric._compute_score_from_stats(each.tolist()).score for each in sums])  # noqa: SLF001


def difference(ours: np.ndarray, theirs: np.ndarray) -> str:
    whole, *resamples = ours - theirs
    return f"{whole:+.2f} ± {1.96 * np.std(resamples):.2f}" if ours is not theirs else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("language")
    parser.add_argument("--files", nargs=5, type=Path, metavar=("TEXT", "DEV", "DEV_REF", "TEST", "TEST_REF"))
    args = parser.parse_args()
    kept = [("train", "ref"), ("dev", "nbest"), ("dev", "ref"), ("test", "nbest"), ("test", "ref")]
    text, dev, dev_references, test, test_references = args.files or (file_of(args.language, *each) for each in kept)
    print_hardware()
    models, references = models_of(text, args.language), lines_of(test_references)

    def scores(model: Path, settings: dict[str, object]) -> list[np.ndarray]:
        texts = [segment[0].text for segment in rescore(model, test, **settings)]
        return [resampled(metric, texts, references) for metric in METRICS.values()]

    results = {("none", ""): (scores(models[PEER], {"weight": 0}), "")}
    start = time.perf_counter()
    for name, weights, settings in settings_of(models, dev, dev_references):
        seconds = f"{time.perf_counter() - start:.0f}"
        results[name, weights] = scores(models[name], settings), seconds
        start = time.perf_counter()
    peers = [results[PEER, weights][0] for weights in ("two", "all")]
    against = [f"{metric} against KenLM with {weights}" for weights in ("two", "all") for metric in METRICS]
    print_table(
        ["Model", "Weights", *METRICS, *against, "Tuning, s"],
        (
            (
                *row,
                *(f"{each[0]:.2f}" for each in ours),
                *(difference(*pair) for peer in peers for pair in zip(ours, peer, strict=True)),
                seconds,
            )
            for row, (ours, seconds) in results.items()
        ),
    )


if __name__ == "__main__":
    main()
