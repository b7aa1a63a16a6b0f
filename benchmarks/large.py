#!/usr/bin/env python3
"""Trains on generated text of any size, from a pipe, and checks the model against a plain scan of that text.

The text is made of phrases of four words. Words and phrases both follow Zipf's law, so contexts repeat as in prose.
"""

import argparse
import contextlib
import itertools
import resource
import string
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import measure
import numpy as np

from nltk_cnlm import CNLanguageModel, kenlm

PHRASES, PHRASE_WORDS, PHRASES_A_BLOCK = 1 << 21, 4, 1 << 16
LINE_FEED, SPACE, LETTERS = ord("\n") << 24, ord(" ") << 24, 0xFFFFFF


def zipf(generator: np.random.Generator, types: int, size: int) -> np.ndarray:
    return (np.exp(generator.random(size) * np.log(types + 1)) - 1).astype(np.int32)


def blocks(tokens: int) -> Iterator[np.ndarray]:
    """Each word is four bytes: three letters, and a space or a line feed. Blocks end with a line."""
    generator = np.random.default_rng(0)
    spellings = "".join(map("".join, itertools.product(*[string.ascii_letters + string.digits] * 3, " ")))
    words = generator.permutation(np.frombuffer(spellings.encode(), "<u4"))
    phrases = words[zipf(generator, len(words), PHRASES * PHRASE_WORDS)].reshape(PHRASES, PHRASE_WORDS)
    phrases[generator.random(PHRASES) < 0.18, -1] ^= LINE_FEED ^ SPACE
    whole_phrases = phrases.view("V16").ravel()
    for _ in range(0, tokens, PHRASES_A_BLOCK * PHRASE_WORDS):
        block = whole_phrases.take(zipf(generator, PHRASES, PHRASES_A_BLOCK)).view("<u4")
        block[-1] = block[-1] & LETTERS | LINE_FEED
        yield block


def folder_bytes(folder: Path) -> int:
    total = 0
    for path in folder.glob("cnlm-scratch-*/*"):
        with contextlib.suppress(OSError):
            total += path.stat().st_size
    return total


def train(tokens: int, model: Path, flags: list[str]) -> tuple[float, int, int]:
    """Seconds, and the peaks of memory and of scratch space. The process starts while this one is small."""
    command = [sys.executable, "-m", "nltk_cnlm", "train", "-", "--model", model, "--temp-dir", model.parent]
    start, scratch = time.perf_counter(), [0]
    with subprocess.Popen(
        [*command, "--layout", "compact", *flags], stdin=subprocess.PIPE, pipesize=1 << 20
    ) as process:

        def watch() -> None:
            while process.returncode is None:
                scratch.append(folder_bytes(model.parent))
                time.sleep(1)

        threading.Thread(target=watch, daemon=True).start()
        for block in blocks(tokens):
            process.stdin.write(block.data)
    if process.returncode != 0:
        sys.exit("training failed")
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - start, peak, max(scratch)


def scan(tokens: int, samples: int) -> tuple[dict[tuple[str, ...], int], int]:
    """The counts of n-grams of 1 to 8 words from the first block, and the number of sentences."""
    generator, first = np.random.default_rng(1), next(blocks(tokens))
    ngrams = (
        first[start : start + 1 + i % 8] for i, start in enumerate(generator.integers(len(first) - 8, size=8 * samples))
    )
    wanted = list(
        {tuple(map(int, ngram & LETTERS)) for ngram in ngrams if (ngram[:-1] & ~np.uint32(LETTERS) == SPACE).all()}
    )[:samples]
    by_start: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
    for ngram in wanted:
        by_start.setdefault(ngram[:1], []).append(ngram)
    is_start = np.zeros(LETTERS + 1, bool)
    is_start[[start for (start,) in by_start]] = True
    counts, sentences = dict.fromkeys(wanted, 0), 0
    for block in blocks(tokens):
        sentences += np.count_nonzero(block >> 24 == ord("\n"))
        places = np.flatnonzero(is_start.take(block & LETTERS))
        starts = block.take(places) & LETTERS
        for (start,), group in by_start.items():
            own = places[starts == start]
            for ngram in group:
                left = own
                for i in range(1, len(ngram)):
                    left = left[block.take(left + i - 1) >> 24 == ord(" ")]
                    left = left[block.take(left + i) & LETTERS == ngram[i]]
                counts[ngram] += len(left)
    spelt = {tuple(word.to_bytes(3, "little").decode() for word in ngram): count for ngram, count in counts.items()}
    return spelt, sentences


def check(model: Path, tokens: int, samples: int) -> list[list[object]]:
    lm, scorer, (counts, sentences) = CNLanguageModel.load(model), kenlm.Model(model), scan(tokens, samples)
    counts["</s>",] = sentences
    wrong = {
        ngram: count
        for ngram, count in counts.items()
        if (lm.counts[ngram[:-1]] if ngram[1:] else lm.counts)[ngram[-1]] != count
    }
    contexts = [(), ("<s>",), *(ngram for ngram in counts if ngram != ("</s>",))]
    mass = max(abs(lm.distribution(context).sum() - 1) for context in contexts)
    # Whole sentences take another path through the index than single words do.
    gap = max(
        abs(
            list(scorer.full_scores(" ".join(ngram), False, False))[-1][0]
            - np.log10(lm.distribution(ngram[:-1])[lm.words.index(ngram[-1])])
        )
        for ngram in contexts[2:]
    )
    if wrong or mass > 1e-9 or gap > 1e-6:
        sys.exit(f"wrong counts: {wrong}; mass off by {mass}; scores off by {gap}")
    return [
        ["tokens, with `</s>`", f"{lm.counts[1].N() - sentences:,}"],
        [
            "sampled counts that equal a scan's",
            f"all {len(counts)}, from {min(counts.values()):,} to {max(counts.values()):,}",
        ],
        [f"mass in {len(contexts)} contexts", f"within {mass:.0e} of 1"],
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to `cnlm train`.")
    parser.add_argument("--words", type=float, default=2**32, help="default: %(default)s")
    parser.add_argument("--samples", type=int, default=40)
    parser.add_argument("--check-only", action="store_true", help="use the model of the last run")
    args, training_flags = parser.parse_known_args()
    measure.print_hardware()
    path, rows = measure.model_path("generated.expected"), []
    if not args.check_only:
        seconds, memory, disk = train(int(args.words), path, training_flags)
        sizes = {"peak memory": memory, "peak scratch space": disk, "file": path.stat().st_size}
        rows = [
            ["training, minutes", f"{seconds / 60:.1f}"],
            *([f"{name}, GB", f"{size / 1e9:.1f}"] for name, size in sizes.items()),
        ]
        print("Trained; now checking.", *(f"{name}: {value}." for name, value in rows), file=sys.stderr)
    measure.print_table(["generated text", "`expected`, compact"], [*check(path, int(args.words), args.samples), *rows])
