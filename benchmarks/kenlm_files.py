#!/usr/bin/env python3
"""KenLM's files and programs: ours beside the real ones, on the same files in the same run."""

import argparse
import filecmp
import os
import sys

import kenlm
import measure
import numpy as np
from against_kenlm import word_by_word

from nltk_cnlm import kenlm as ours

CNLM = (sys.executable, "-m", "nltk_cnlm")
LOAD = "import sys; from {} import Model; Model(sys.argv[1])"


def ratio(own: float, peer: float) -> str:
    return f"{own / peer:.2f}×"


def scoring(own: ours.Model, real: kenlm.Model, name: str, label: str, runs: int) -> dict[str, str]:
    lines = measure.lines_of(measure.corpus(name, "test"))
    tokens = [np.array([token for line in lines for token in model.full_scores(line)]) for model in (own, real)]
    if np.abs(tokens[0] - tokens[1]).max() > 1e-4:
        sys.exit(f"the scores of {label} differ")
    # Both map one file, so something else must run between them, or the second finds its data in the cache.
    other = np.zeros(1 << 24)
    work = {
        "own": measure.score_each(own, lines),
        "real": measure.score_each(real, lines),
        "own words": word_by_word(ours, own, lines),
        "real words": word_by_word(kenlm, real, lines),
    }
    spaced = {
        key: piece for each in work for key, piece in ((f"before {each}", lambda: other.fill(1)), (each, work[each]))
    }
    seconds = measure.alternate(spaced, runs)
    return {
        f"{label}: time of `score`": ratio(seconds["own"], seconds["real"]),
        f"{label}: time of `BaseScore`": ratio(seconds["own words"], seconds["real words"]),
    }


def cost_rows(label: str, own: measure.Cost, real: measure.Cost) -> dict[str, str]:
    return {
        f"{label}: time": ratio(own.seconds, real.seconds),
        f"{label}: peak memory": ratio(own.peak_bytes, real.peak_bytes),
    }


def measure_corpus(name: str, runs: int) -> dict[str, str]:
    files = {label: measure.kenlm_file(name, label) for label in ("probing", "trie")}
    arpa, converted = measure.model_path(f"{name}.arpa"), measure.model_path(f"{name}.converted")
    files["8-bit trie"] = measure.model_path(f"{name}.small")
    if not files["8-bit trie"].exists():
        measure.run(measure.kenlm_program("build_binary"), "-q", 8, "-a", 255, "trie", arpa, files["8-bit trie"])
    measure.run(*CNLM, "convert", arpa, converted)

    rows = {}
    for label, path in files.items():
        rows |= scoring(ours.Model(path), kenlm.Model(str(path)), name, label, runs)
    rows |= scoring(ours.Model(converted), kenlm.Model(str(files["probing"])), name, "converted ARPA", runs)
    rows["converted ARPA: size"] = ratio(converted.stat().st_size, files["probing"].stat().st_size)
    loads = (measure.run(sys.executable, "-c", LOAD.format(module), arpa) for module in ("nltk_cnlm.kenlm", "kenlm"))
    rows |= cost_rows("loading ARPA", *loads)
    return rows


def measure_programs(name: str) -> dict[str, str]:
    """Runs each of our programs and then KenLM's, and checks that the binaries have the same bytes."""
    arpa, own, real = (measure.model_path(f"programs.{ending}") for ending in ("arpa", "own", "real"))
    flags = ["-o", 5, "-S", "40%", "--discount_fallback", "--text", measure.corpus(name, "train"), "--arpa", arpa]
    costs = measure.run(*CNLM, "lmplz", *flags), measure.run(measure.kenlm_program("lmplz"), *flags)
    rows = cost_rows("`lmplz -o 5`", *costs)
    for kind in ("probing", "trie", "-q 8 -a 255 trie"):
        costs = (
            measure.run(*CNLM, "build_binary", *kind.split(), arpa, own),
            measure.run(measure.kenlm_program("build_binary"), *kind.split(), arpa, real),
        )
        if not filecmp.cmp(own, real, shallow=False):
            sys.exit(f"the files of build_binary {kind} differ")
        rows |= cost_rows(f"`build_binary {kind}`", *costs)
        if " " not in kind:
            back = measure.run(*CNLM, "export", own, os.devnull)
            rows[f"our own time from {kind} back to ARPA"] = f"{back.seconds:.1f} s"
    for path in (arpa, own, real):
        path.unlink()
    return rows


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", default=["ptb", "sotu"])
    parser.add_argument("--runs", type=int, default=9, help="of scoring")
    parser.add_argument("--programs", action="store_true", help="time lmplz and build_binary, rather than scoring")
    args = parser.parse_args()
    measure.print_hardware()
    columns = [measure_programs(name) if args.programs else measure_corpus(name, args.runs) for name in args.corpora]
    measure.print_table(
        ["As a multiple of KenLM's", *args.corpora], ([row, *(each[row] for each in columns)] for row in columns[0])
    )
