#!/usr/bin/env python3
"""Perplexity, size, training cost and scoring speed, beside a real KenLM 5-gram in the same run."""

import argparse
import hashlib
import statistics
import threading
from collections.abc import Callable, Sequence

import kenlm
import measure

from nltk_cnlm import kenlm as ours

BLOCK = bytes(10_000_000)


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


def training(name: str, method: str, runs: int) -> dict[str, str]:
    text, path = measure.corpus(name, "train"), measure.model_path(f"{name}.{method}")
    costs = [(measure.train(text, path, "--method", method), measure.train_kenlm(name)) for _ in range(runs)]
    own, peer = (statistics.median(pair[i].seconds for pair in costs) for i in (0, 1))
    own_peak, peer_peak = (max(pair[i].peak_bytes for pair in costs) for i in (0, 1))
    return {
        "training, s": f"{own:.1f} / {peer:.1f} = **{own / peer:.2f}**",
        "peak memory, MiB": f"{own_peak / 2**20:,.0f} / {peer_peak / 2**20:,.0f}",
    }


def scoring(name: str, method: str, runs: int) -> dict[str, str]:
    paths = [measure.model_path(f"{name}.{method}"), *(measure.kenlm_file(name, kind) for kind in ("probing", "trie"))]
    if not paths[0].exists():
        measure.train(measure.corpus(name, "train"), paths[0], "--method", method)
    own, probing, trie = ours.Model(paths[0]), kenlm.Model(str(paths[1])), kenlm.Model(str(paths[2]))
    lines = measure.lines_of(measure.corpus(name, "test"))
    perplexities = [measure.perplexity(model, lines) for model in (own, probing)]
    seconds = measure.alternate(
        {
            "own": measure.score_each(own, lines),
            "probing": measure.score_each(probing, lines),
            "trie": measure.score_each(trie, lines),
            "batch": lambda: own.score_batch(lines, threads=2),
            "hash twice": lambda: [hash_block() for _ in range(2)],
            "hash together": hash_on_two_threads,
            "own words": word_by_word(ours, own, lines),
            "probing words": word_by_word(kenlm, probing, lines),
        },
        runs,
    )
    scale = 1e9 / measure.count_tokens(measure.corpus(name, "test"))

    def speed(mine: str, theirs: str) -> str:
        return (
            f"{seconds[mine] * scale:.0f} / {seconds[theirs] * scale:.0f} = **{seconds[mine] / seconds[theirs]:.2f}**"
        )

    size, _, trie_size = (path.stat().st_size / 1e6 for path in paths)
    text_size = measure.corpus(name, "train").stat().st_size / 1e6
    return {
        "perplexity": "{:.2f} / {:.2f} = **{:.3f}**".format(*perplexities, perplexities[0] / perplexities[1]),
        "file / text, MB": f"{size:.2f} / {text_size:.2f} = **{size / text_size:.3f}**",
        "file / trie, MB": f"{size:.1f} / {trie_size:.1f} = **{size / trie_size:.2f}**",
        "`score` / probing, ns a token": speed("own", "probing"),
        "`score` / trie": speed("own", "trie"),
        "`score_batch`, 2 threads / probing": speed("batch", "probing"),
        "control: speed-up of SHA-256 on 2 threads": f"{seconds['hash twice'] / seconds['hash together']:.2f}",
        "`BaseScore` / probing": speed("own words", "probing words"),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", default=["ptb", "sotu"])
    parser.add_argument("--method", default="expected")
    parser.add_argument("--runs", type=int, default=9, help="of scoring")
    parser.add_argument("--training-runs", type=int, default=3, help="0 reuses the models of an earlier run")
    args = parser.parse_args()
    measure.print_hardware()
    columns = []
    for name in args.corpora:
        trained = training(name, args.method, args.training_runs) if args.training_runs else {}
        columns.append(scoring(name, args.method, args.runs) | trained)
    rows = ([row, *(column[row] for column in columns)] for row in columns[0])
    measure.print_table([f"`{args.method}` / KenLM", *args.corpora], rows)
