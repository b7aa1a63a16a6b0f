"""Scores in worker processes, however they are started. Arguments: MODEL TEXT."""

import multiprocessing
import subprocess
import sys

import kenlm


def open_and_score(path: str) -> float:
    return kenlm.Model(path).score("the company said")


def score(model: kenlm.Model) -> float:
    return model.score("it said")


if __name__ == "__main__":
    for method in ("fork", "spawn", "forkserver"):
        with multiprocessing.get_context(method).Pool(1) as pool:
            print(pool.apply(open_and_score, sys.argv[1:2]), pool.apply(score, [kenlm.Model(sys.argv[1])]), flush=True)
    child = "import kenlm, sys; print(kenlm.Model(sys.argv[1]).order)"
    subprocess.run([sys.executable, "-c", child, sys.argv[1]], check=True)
