#!/usr/bin/env python3
"""Perplexity, size, training cost and scoring speed, beside a real KenLM 5-gram in the same run."""

import argparse
import hashlib
import statistics
import sys
import threading
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path

import kenlm
import measure
import numpy as np

from nltk_cnlm import kenlm as ours
from nltk_cnlm._methods.registry import METHODS
from nltk_cnlm._models.opening import open_file

BLOCK = bytes(10_000_000)
QUERY_TOKENS = 10_000_000


def word_by_word(module: object, model: object, lines: Sequence[str]) -> Callable[[], None]:
    sentences = [[*line.split(), "</s>"] for line in lines]

    def loop() -> None:
        state, following = module.State(), module.State()
        for words in sentences:
            model.BeginSentenceWrite(state)
            for word in words:
                model.BaseScore(state, word, following)
                state, following = following, state

    return loop


def hash_block() -> None:
    hashlib.sha256(BLOCK).digest()


def hash_on_two_threads() -> None:
    """Shows how much a second thread can gain on this machine, which on a shared one may be little."""
    helper = threading.Thread(target=hash_block)
    helper.start()
    hash_block()
    helper.join()


def ratio(own: float, peer: float, digits: int = 0) -> str:
    return f"{own:,.{digits}f} / {peer:,.{digits}f} = **{own / peer:.2f}**"


def train(name: str, method: str, layout: str) -> measure.Cost:
    path = measure.model_path(f"{name}.{method}.{layout}")
    return measure.train(measure.corpus(name, "train"), path, "--method", method, "--layout", layout)


def training(name: str, method: str, layouts: list[str], runs: int) -> dict[str, str]:
    costs = [[*(train(name, method, layout) for layout in layouts), measure.train_kenlm(name)] for _ in range(runs)]
    seconds = [statistics.median(cost.seconds for cost in column) for column in zip(*costs, strict=True)]
    peaks = [max(cost.peak_bytes for cost in column) / 2**20 for column in zip(*costs, strict=True)]
    rows = {}
    for i, layout in enumerate(layouts):
        rows[f"{layout}: training, s"] = ratio(seconds[i], seconds[-1], 1)
        rows[f"{layout}: peak memory, MiB"] = f"{peaks[i]:,.0f} / {peaks[-1]:,.0f}"
    return rows


def querying(name: str, path: Path) -> str:
    """Whole commands, on the test text repeated."""
    test, text = measure.corpus(name, "test"), measure.model_path("query.txt")
    text.write_bytes(test.read_bytes() * -(-QUERY_TOKENS // measure.count_tokens(test)))
    commands = {
        "own": [sys.executable, "-m", "nltk_cnlm", "query", "-v", "summary", path],
        "peer": [measure.kenlm_program("query"), "-v", "summary", measure.kenlm_file(name, "probing")],
    }
    runs = [[measure.run(*command, stdin=text).seconds for command in commands.values()] for _ in range(3)]
    return ratio(*map(statistics.median, zip(*runs, strict=True)), 1)


def disagreement(name: str, paths: Sequence[Path]) -> str:
    """The largest difference between the layouts, over every token of the test and the training text."""
    scorers, worst = [open_file(path) for path in paths], 0.0
    for part in ("test", "train"):
        with measure.corpus(name, part).open(encoding="utf-8", newline="\n") as file:
            while lines := list(islice(file, 200_000)):
                fast, compact = (scorer.token_scores(lines) for scorer in scorers)
                if not (np.array_equal(fast.lengths, compact.lengths) and np.array_equal(fast.words, compact.words)):
                    return "lengths or words differ"
                worst = max(worst, np.abs(fast.log10s - compact.log10s).max())
    return f"{worst:.1e}"


def scoring(name: str, paths: dict[str, Path], runs: int) -> dict[str, str]:
    peers = {kind: measure.kenlm_file(name, kind) for kind in ("probing", "trie")}
    models = {layout: ours.Model(path) for layout, path in paths.items()}
    probing, trie = (kenlm.Model(str(path)) for path in peers.values())
    lines = measure.lines_of(measure.corpus(name, "test"))
    # Each of ours runs after one of KenLM's, so that none finds its own data still in the cache.
    work = {}
    for layout, model in models.items():
        work[f"{layout} probing"] = measure.score_each(probing, lines)
        work[f"{layout} own"] = measure.score_each(model, lines)
        work[f"{layout} trie"] = measure.score_each(trie, lines)
        work[f"{layout} batch"] = lambda model=model: model.score_batch(lines, threads=2)
        work[f"{layout} probing words"] = word_by_word(kenlm, probing, lines)
        work[f"{layout} own words"] = word_by_word(ours, model, lines)
    work |= {"hash twice": lambda: [hash_block() for _ in range(2)], "hash together": hash_on_two_threads}
    own_perplexity, peer_perplexity = (measure.perplexity(model, lines) for model in (*models.values(), probing)[-2:])
    seconds = measure.alternate(work, runs)
    scale = 1e9 / measure.count_tokens(measure.corpus(name, "test"))

    rows = {"perplexity": f"{own_perplexity:.2f} / {peer_perplexity:.2f} = **{own_perplexity / peer_perplexity:.3f}**"}
    for layout, path in paths.items():
        for other, file in {"text": measure.corpus(name, "train"), **peers}.items():
            rows[f"{layout}: file / {other}, MB"] = ratio(path.stat().st_size / 1e6, file.stat().st_size / 1e6, 1)
        for row, pair in {
            "`score` / probing, ns a token": ("own", "probing"),
            "`score` / trie": ("own", "trie"),
            "`score_batch`, 2 threads / probing": ("batch", "probing"),
            "`BaseScore` / probing": ("own words", "probing words"),
        }.items():
            rows[f"{layout}: {row}"] = ratio(*(seconds[f"{layout} {piece}"] * scale for piece in pair))
    rows["control: speed-up of SHA-256 on 2 threads"] = f"{seconds['hash twice'] / seconds['hash together']:.2f}"
    return rows


def measure_corpus(name: str, args: argparse.Namespace) -> dict[str, str]:
    layouts = ["fast", "compact"] if METHODS[args.method].has_fast_layout else ["compact"]
    paths = {layout: measure.model_path(f"{name}.{args.method}.{layout}") for layout in layouts}
    rows = training(name, args.method, layouts, args.training_runs) if args.training_runs else {}
    for layout, path in paths.items():
        if not path.exists():
            train(name, args.method, layout)
    rows = scoring(name, paths, args.runs) | rows
    if "fast" in paths:
        rows["fast: `query` on 10 million tokens, s"] = querying(name, paths["fast"])
        if args.agreement:
            rows["layouts differ by at most, log10"] = disagreement(name, list(paths.values()))
    groups = ("perplexity", "fast", "compact", "layouts", "control")
    return {row: rows[row] for group in groups for row in rows if row.startswith(group)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", default=["ptb", "sotu"])
    parser.add_argument("--method", default="expected")
    parser.add_argument("--runs", type=int, default=15, help="of scoring")
    parser.add_argument("--training-runs", type=int, default=3, help="0 reuses the models of an earlier run")
    parser.add_argument("--agreement", action="store_true", help="compare the layouts on every token")
    args = parser.parse_args()
    measure.print_hardware()
    columns = [measure_corpus(name, args) for name in args.corpora]
    rows = ([row, *(column[row] for column in columns)] for row in columns[0])
    measure.print_table([f"`{args.method}` / KenLM", *args.corpora], rows)
