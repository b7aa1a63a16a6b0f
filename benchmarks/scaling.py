#!/usr/bin/env python3
"""How training grows with the text and keeps to a budget, how a large model opens, and what repeats cost."""

import argparse
import hashlib
import re
import subprocess
import sys
import zlib
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path

import measure

from nltk_cnlm import kenlm

COST_HEAD = ("Time", "Peak memory of a process", "For each token")
READER = """
import sys
from nltk_cnlm import kenlm
model = kenlm.Model(sys.argv[1])
model.score_batch(open(sys.argv[2], "rb"))
print(flush=True)
input()
"""


def part_of_kernel(share: int) -> Path:
    """One in `share` blocks of lines."""
    whole = measure.corpus("kernel", "train")
    path = whole if share == 1 else measure.DATA / f"kernel-{share}.train"
    if not path.exists():
        with whole.open("rb") as lines, path.open("wb") as file:
            file.writelines(line for i, line in enumerate(lines) if i // 2000 % share == 0)
    return path


def cost_cells(cost: measure.Cost, tokens: int) -> list[str]:
    return [f"{cost.seconds:.1f} s", f"{cost.peak_bytes / 2**20:,.0f} MiB", f"{cost.peak_bytes / tokens:.1f} bytes"]


def growth(method: str, layout: str, shares: list[int]) -> None:
    rows = []
    for share in shares:
        text = part_of_kernel(share)
        path = measure.model_path(f"{text.stem}.{method}.{layout}")
        cost = measure.train(text, path, "--method", method, "--layout", layout)
        tokens = measure.count_tokens(text)
        rows.append([f"1/{share}", f"{tokens:,}", *cost_cells(cost, tokens)])
    measure.print_table([f"`{method}`, {layout}, on kernel", "Tokens", *COST_HEAD], rows)


def budgets(layout: str, memory: str) -> None:
    """The same training in each way."""
    text, rows, sums = measure.corpus("kernel", "train"), [], set()
    path, tokens = measure.model_path(f"kernel.expected.{layout}"), measure.count_tokens(text)
    for flags in ([], ["--memory", memory], ["--workers", "2"]):
        cost = measure.train(text, path, "--layout", layout, *flags)
        sums.add(hashlib.sha256(path.read_bytes()).digest())
        rows.append([f"`{' '.join(flags)}`" if flags else "no flag", *cost_cells(cost, tokens)])
    measure.print_table([f"`expected`, {layout}, on kernel", *COST_HEAD], rows)
    print("The files are the same." if len(sums) == 1 else "The files DIFFER.")


def opening(layout: str) -> None:
    path, test = measure.model_path(f"kernel.expected.{layout}"), measure.corpus("kernel", "test")
    if not path.exists():
        measure.train(measure.corpus("kernel", "train"), path, "--layout", layout)
    sentence = max(measure.lines_of(test)[:100], key=len)
    work = {"open": lambda: kenlm.Model(path).score(sentence), "read": lambda: zlib.crc32(path.read_bytes())}
    seconds = measure.alternate(work, 7)
    print(
        f"Opening and scoring a sentence: {seconds['open'] * 1e3:.1f} ms, which is "
        f"{seconds['open'] / seconds['read']:.3f} of the time to read the file and checksum it."
    )
    if sys.platform == "linux":
        command = [sys.executable, "-c", READER, path, test]
        readers = [subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) for _ in range(2)]
        for reader in readers:
            reader.stdout.readline()
        mapping = Path(f"/proc/{readers[0].pid}/smaps").read_text().partition(path.name)[2]
        resident, own_share = (int(re.search(rf"\n{name}: +(\d+)", mapping)[1]) / 1024 for name in ("Rss", "Pss"))
        print(f"Of two processes, each sees {resident:.0f} MiB of the model and is charged {own_share:.0f} MiB.\n")
        for reader in readers:
            reader.communicate(b"\n")


def repetitive_texts() -> Iterator[tuple[str, str, list[str]]]:
    lines = measure.lines_of(measure.corpus("sotu", "train"))
    text = "\n".join(lines)
    yield "sotu, scored on its own text", text, lines[:4000]
    tokens = list(islice(cycle(text.split()), 10_000_000))
    yield "one line of 10 million tokens", " ".join(tokens), [" ".join(tokens[:100_000])]
    sentence = " ".join(tokens[:20])
    yield "one sentence a million times", f"{sentence}\n" * 1_000_000, [sentence] * 5000
    yield "one token a million times", "a " * 1_000_000, ["a " * 100_000]


def repeats(layout: str) -> None:
    rows = []
    for name, text, test in repetitive_texts():
        source, path = measure.model_path("repeats.txt"), measure.model_path("repeats.expected")
        source.write_text(text, "utf-8")
        tokens = measure.count_tokens(source)
        training = measure.train(source, path, "--layout", layout).seconds / tokens
        model, doubled = kenlm.Model(path), [f"{test[0]} {test[0]}"] if len(test) == 1 else test * 2
        seconds = measure.alternate(
            {"once": measure.score_each(model, test), "twice": measure.score_each(model, doubled)}, 3
        )
        scoring = seconds["once"] / sum(len(line.split()) + 1 for line in test)
        costs = [f"{path.stat().st_size / tokens:.1f} bytes", f"{training * 1e6:.2f} µs", f"{scoring * 1e6:.2f} µs"]
        rows.append([name, *costs, f"{seconds['twice'] / seconds['once']:.1f}×"])
    head = ["File", "Training", "Scoring", "Time for twice the test text"]
    measure.print_table([f"For each token, {layout} layout", *head], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["growth", "budgets", "opening", "repeats"])
    parser.add_argument("--method", default="expected", help="for growth")
    parser.add_argument("--layout", choices=["fast", "compact"], default="compact")
    parser.add_argument("--shares", type=int, nargs="+", default=[10, 1], help="for growth: 10 is a tenth of kernel")
    parser.add_argument("--memory", default="750M", help="for budgets")
    args = parser.parse_args()
    measure.print_hardware()
    if args.what == "growth":
        growth(args.method, args.layout, args.shares)
    elif args.what == "budgets":
        budgets(args.layout, args.memory)
    else:
        {"opening": opening, "repeats": repeats}[args.what](args.layout)
