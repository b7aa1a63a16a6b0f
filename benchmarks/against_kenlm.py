#!/usr/bin/env python3
"""Perplexity, size, training cost and scoring speed, beside a real KenLM 5-gram in the same run."""

import argparse
import hashlib
import statistics
import sys
import threading
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice, starmap
from pathlib import Path

import kenlm
import measure
import numpy as np

from nltk_cnlm import kenlm as ours
from nltk_cnlm._methods.registry import METHODS
from nltk_cnlm._models.opening import open_file

BLOCK = bytes(10_000_000)
QUERY_TOKENS = 10_000_000
PROBING, TRIE = "KenLM, probing", "KenLM, trie"
# For each table's title, one corpus's cell in each row.
Tables = dict[str, dict[str, str]]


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


def train(name: str, method: str, layout: str) -> measure.Cost:
    path = measure.model_path(f"{name}.{method}.{layout}")
    return measure.train(measure.corpus(name, "train"), path, "--method", method, "--layout", layout)


def label(method: str, layout: str) -> str:
    return f"`{method}`, {layout}"


def training(name: str, kinds: Sequence[tuple[str, str]], runs: int) -> Tables:
    """Trains KenLM and each method and layout in turn, and returns their median times and their peaks of memory."""
    rounds = [[measure.train_kenlm(name), *(train(name, *kind) for kind in kinds)] for _ in range(runs)]
    costs = dict(zip([PROBING, *starmap(label, kinds)], zip(*rounds, strict=True), strict=True))
    return {
        "Training": {row: f"{statistics.median(c.seconds for c in each):.1f} s" for row, each in costs.items()},
        "Peak memory": {row: f"{max(c.peak_bytes for c in each) / 2**20:,.0f} MiB" for row, each in costs.items()},
    }


def querying(name: str, path: Path) -> dict[str, str]:
    """Times whole commands, on the test text repeated."""
    test, text = measure.corpus(name, "test"), measure.model_path("query.txt")
    text.write_bytes(test.read_bytes() * -(-QUERY_TOKENS // measure.count_tokens(test)))
    commands = {
        "KenLM's `query`, probing": [measure.kenlm_program("query"), measure.kenlm_file(name, "probing")],
        "`cnlm query`": [sys.executable, "-m", "nltk_cnlm", "query", path],
    }
    runs = [[measure.run(*each, "-v", "summary", stdin=text).seconds for each in commands.values()] for _ in range(3)]
    return {row: f"{statistics.median(times):.1f} s" for row, *times in zip(commands, *runs, strict=True)}


def disagreement(name: str, paths: Sequence[Path]) -> str:
    """Returns the largest difference between the layouts, over every token of the test and the training text."""
    scorers, worst = [open_file(path) for path in paths], 0.0
    for part in ("test", "train"):
        with measure.corpus(name, part).open(encoding="utf-8", newline="\n") as file:
            while lines := list(islice(file, 200_000)):
                fast, compact = (scorer.token_scores(lines) for scorer in scorers)
                if not (np.array_equal(fast.lengths, compact.lengths) and np.array_equal(fast.words, compact.words)):
                    return "lengths or words differ"
                worst = max(worst, np.abs(fast.log10s - compact.log10s).max())
    return f"{worst:.1e} in log10"


def scoring(name: str, paths: dict[str, Path], runs: int) -> Tables:
    """Returns each model's perplexity, size and scoring times. Times are multiples of the probing table's."""
    peers = {PROBING: measure.kenlm_file(name, "probing"), TRIE: measure.kenlm_file(name, "trie")}
    models = {row: kenlm.Model(str(path)) for row, path in peers.items()}
    models |= {row: ours.Model(path) for row, path in paths.items()}
    lines = measure.lines_of(measure.corpus(name, "test"))
    # Other models run between any two runs of one, so that none finds its own data still in the cache.
    work = {("`score`", row): measure.score_each(model, lines) for row, model in models.items()}
    work |= {("`BaseScore`", row): word_by_word(kenlm if row in peers else ours, models[row], lines) for row in models}
    work |= {("`score_batch`", row): partial(models[row].score_batch, lines, threads=2) for row in paths}
    work |= {("hash", "twice"): lambda: [hash_block() for _ in range(2)], ("hash", "together"): hash_on_two_threads}
    perplexities = {row.split(",")[0]: f"{measure.perplexity(model, lines):.2f}" for row, model in models.items()}
    seconds = measure.alternate(work, runs)
    scale = 1e9 / measure.count_tokens(measure.corpus(name, "test"))

    files = {"the training text": measure.corpus(name, "train"), **peers, **paths}
    tables = {"Perplexity": perplexities, "File": {row: f"{files[row].stat().st_size / 1e6:,.1f} MB" for row in files}}
    for call, peers_call in (("`score`", "`score`"), ("`BaseScore`", "`BaseScore`"), ("`score_batch`", "`score`")):
        unit = seconds[peers_call, PROBING]
        tables[call] = {row: f"{taken / unit:.2f}×" for (each, row), taken in seconds.items() if each == call}
        if call == peers_call:
            tables[call][PROBING] = f"{unit * scale:,.0f} ns"
    gain = seconds["hash", "twice"] / seconds["hash", "together"]
    tables["`score_batch`"]["SHA-256's gain from the second thread"] = f"{gain:.2f}×"
    return tables


def measure_corpus(name: str, args: argparse.Namespace) -> Tables:
    layouts = {
        method: ["fast", "compact"] if METHODS[method].has_fast_layout else ["compact"] for method in args.methods
    }
    paths = {(m, layout): measure.model_path(f"{name}.{m}.{layout}") for m in layouts for layout in layouts[m]}
    costs = training(name, list(paths), args.training_runs) if args.training_runs else {}
    for kind, path in paths.items():
        if not path.exists():
            train(name, *kind)
    tables = scoring(name, {label(*kind): path for kind, path in paths.items()}, args.runs) | costs
    tables["10 million tokens"] = querying(name, next(iter(paths.values())))
    if args.agreement:
        pairs = {m: [paths[m, layout] for layout in each] for m, each in layouts.items() if len(each) > 1}
        tables["The layouts differ by"] = {f"`{method}`": disagreement(name, pair) for method, pair in pairs.items()}
    return tables


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", default=["ptb", "sotu"])
    parser.add_argument("--methods", nargs="+", default=["expected", "skipgram"])
    parser.add_argument("--runs", type=int, default=15, help="of scoring")
    parser.add_argument("--training-runs", type=int, default=3, help="0 reuses the models of an earlier run")
    parser.add_argument("--agreement", action="store_true", help="compare the layouts on every token")
    args = parser.parse_args()
    measure.print_hardware()
    columns = [measure_corpus(name, args) for name in args.corpora]
    for title, rows in columns[0].items():
        measure.print_table([title, *args.corpora], ([row, *(each[title][row] for each in columns)] for row in rows))
