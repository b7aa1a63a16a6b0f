#!/usr/bin/env python3
"""Searches of a corpus's compact model beside those of tokengrams' suffix array, and overlap beside scoring.

    pip install tokengrams

Phrases are drawn from the training text. Every count and place is compared with that of tokengrams, and those of the
first phrases of each length with a plain scan's too.
"""

import argparse
import json
import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from measure import alternate, corpus, count_tokens, model_path, print_hardware, print_table, run, train
from tokengrams import MemmapIndex

from nltk_cnlm import CNLanguageModel

LENGTHS = (1, 2, 5, 20)
_PHRASES_A_LENGTH, _PHRASES_SCANNED = 1000, 20
_MOST_PLACED = 10_000  # All the places are listed only for phrases that occur at most this often.
_RUNS = 5
_SEPARATOR = 0  # The id that follows each sentence in tokengrams' text.


class Peer:
    """tokengrams' index of a text, which takes word ids. Its time to build includes turning the words into those."""

    def __init__(self, text: Path) -> None:
        start, self.ids = time.perf_counter(), {"": _SEPARATOR}
        with text.open("rb") as file:
            words = (word.decode() for line in file if line.strip() for word in (*line.split(), b""))
            self.text = np.fromiter((self.ids.setdefault(word, len(self.ids)) for word in words), np.uint32)
        paths = [str(model_path(f"{text.stem}.tokengrams.{part}")) for part in ("text", "index")]
        self.text.astype(np.uint16 if len(self.ids) <= 2**16 else np.uint32).tofile(paths[0])
        sorting = time.perf_counter()
        self.index = MemmapIndex.build(*paths, vocab=len(self.ids))
        self.seconds, self.seconds_sorting = time.perf_counter() - start, time.perf_counter() - sorting
        self.bytes = sum(Path(path).stat().st_size for path in paths)
        self.starts = np.r_[0, np.flatnonzero(self.text == _SEPARATOR) + 1]

    def count(self, phrase: Sequence[str]) -> int:
        return self.index.count([self.ids[word] for word in phrase])

    def positions(self, phrase: Sequence[str]) -> list[int]:
        return self.index.positions([self.ids[word] for word in phrase])

    def scan(self, phrase: Sequence[str]) -> list[int]:
        found = np.flatnonzero(self.text[: len(self.text) - len(phrase)] == self.ids[phrase[0]])
        for i, word in enumerate(phrase):
            found = found[self.text[found + i] == self.ids[word]]
        return found.tolist()

    def draw_phrases(self, length: int) -> Iterator[list[str]]:
        generator, words = random.Random(length), list(self.ids)
        while True:
            start = generator.randrange(len(self.text) - length)
            if _SEPARATOR not in (ids := self.text[start : start + length]):
                yield [words[each] for each in ids]


def check(lm: CNLanguageModel, peer: Peer, phrases: Sequence[Sequence[str]]) -> None:
    for i, phrase in enumerate(phrases):
        found = lm.find(phrase)
        agrees = len(found) == peer.count(phrase)
        if len(found) <= _MOST_PLACED or i < _PHRASES_SCANNED:
            places = sorted(int(peer.starts[match.sentence]) + match.position for match in found)
            agrees &= places == sorted(peer.positions(phrase)) and (
                i >= _PHRASES_SCANNED or places == peer.scan(phrase)
            )
        if not agrees:
            sys.exit(f"the results for {phrase} differ")


def each_of(search: Callable[[Sequence[str]], object], phrases: Sequence[Sequence[str]]) -> None:
    for phrase in phrases:
        search(phrase)


def pair(label: str, ours: float, theirs: float) -> tuple[str, str, str, str]:
    return label, f"{ours:,.2f}", f"{theirs:,.2f}", f"{ours / theirs:.2f}"


def timed_rows(lm: CNLanguageModel, peer: Peer, phrases: dict[int, list[list[str]]]) -> Iterator[Sequence[str]]:
    def microseconds(ours: Callable, theirs: Callable, some: Sequence[Sequence[str]], units: int) -> list[float]:
        work = {"ours": partial(each_of, ours, some), "theirs": partial(each_of, theirs, some)}
        return [1e6 * seconds / units for seconds in alternate(work, _RUNS).values()]

    for length, some in phrases.items():
        times = microseconds(lambda phrase: len(lm.find(phrase)), peer.count, some, len(some) * length)
        yield pair(f"count of a {length}-gram, µs a token", *times)
    rare = [phrase for phrase in phrases[2] if peer.count(phrase) <= _MOST_PLACED]
    times = microseconds(lambda phrase: list(lm.find(phrase)), peer.positions, rare, sum(map(peer.count, rare)))
    yield pair("all the places of a bigram, µs a place", *times)


def first_ten(lm: CNLanguageModel, phrases: Sequence[Sequence[str]]) -> str:
    """Returns the median, the 99th percentile and the most of the times to get ten matches with the words around."""
    times = []
    for phrase in phrases:
        start = time.perf_counter()
        for match in islice(lm.find(phrase), 10):
            match.around()
        times.append(1000 * (time.perf_counter() - start))
    return " / ".join(f"{each:.1f}" for each in np.percentile(times, [50, 99, 100]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus")
    name = parser.parse_args().corpus
    print_hardware()
    text, path, cnlm = corpus(name, "train"), model_path(f"{name}.compact"), (sys.executable, "-m", "nltk_cnlm")
    training = train(text, path, "--layout", "compact", "--keep-unicode")
    lm, peer = CNLanguageModel.load(path), Peer(text)
    phrases = {length: list(islice(peer.draw_phrases(length), _PHRASES_A_LENGTH)) for length in LENGTHS}
    of_ten = first_ten(lm, [phrase for some in phrases.values() for phrase in some])  # The file is still untouched.
    for some in phrases.values():
        check(lm, peer, some)
    building = [
        pair("file, MB", path.stat().st_size / 1e6, peer.bytes / 1e6),
        pair("building from the text, s", training.seconds, peer.seconds),
        pair("the same, with tokengrams given the ids", training.seconds, peer.seconds_sorting),
    ]
    print_table([name, "Ours", "tokengrams", "Ratio"], [*building, *timed_rows(lm, peer, phrases)])

    facts = json.loads(subprocess.run([*cnlm, "info", path, "--json"], capture_output=True, check=True).stdout)
    rows = [
        ("ten matches with their words around, ms: median / 99th percentile / most", of_ten),
        ("share of the file that is there for searches", f"{facts['sections']['row_samples'] / facts['bytes']:.2%}"),
    ]
    copied = model_path(f"{name}.copied")
    with text.open("rb") as file:
        copied.write_bytes(b"".join(islice(file, 100_000)))
    for kind, given in (("test", corpus(name, "test")), ("training", copied)):
        times = alternate({each: partial(run, *cnlm, each, path, given) for each in ("overlap", "score")}, _RUNS)
        figures = "{overlap:.2f} / {score:.2f} = {ratio:.2f}".format(**times, ratio=times["overlap"] / times["score"])
        rows.append((f"`overlap` / `score` on {count_tokens(given):,} tokens of {kind} text, s", figures))
    print_table([name, "Ours"], rows)


if __name__ == "__main__":
    main()
