"""What the benchmarks share: corpora, KenLM's programs, timing, and intervals."""

import os
import platform
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from corpora import CORPORA

BUILD = Path(__file__).resolve().parent.parent / "build"
DATA = Path(os.environ.get("CNLM_DATA", BUILD / "corpora"))
MODELS = Path(os.environ.get("CNLM_MODELS", BUILD / "models"))
# A 95% interval reaches this many standard errors to each side.
_STANDARD_ERRORS = statistics.NormalDist().inv_cdf(0.975)
# A child's peak memory starts at its parent's, so a small process does the starting.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(status != 0)
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: int


def corpus(name: str, part: str) -> Path:
    path = DATA / f"{name}.{part}"
    if not path.exists():
        if name not in CORPORA:
            sys.exit(f"{path} is missing; put your own corpus there, or choose from {', '.join(CORPORA)}")
        DATA.mkdir(parents=True, exist_ok=True)
        CORPORA[name](DATA / name)
    return path


def lines_of(path: Path) -> list[str]:
    return path.read_text("utf-8").split("\n")[:-1]


def count_tokens(path: Path) -> int:
    """With one </s> a line."""
    with path.open("rb") as file:
        return sum(len(line.split()) + 1 for line in file)


def model_path(name: str) -> Path:
    MODELS.mkdir(parents=True, exist_ok=True)
    return MODELS / name


def run(*command: object, stdin: Path = Path(os.devnull)) -> Cost:
    with stdin.open("rb") as file:
        launch = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
        done = subprocess.run(launch, stdin=file, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(done.stderr)
    seconds, peak = done.stdout.split()[-2:]
    return Cost(float(seconds), int(peak))


def train(text: Path, model: Path, *flags: object) -> Cost:
    return run(sys.executable, "-m", "nltk_cnlm", "train", text, "--model", model, *flags)


def kenlm_program(name: str) -> str:
    built = BUILD / "kenlm" / "bin"
    found = str(built / name) if (built / "optimized").exists() else shutil.which(name)
    return found or sys.exit(f"{name} is missing; build it with compat/build_kenlm.py")


def train_kenlm(name: str) -> Cost:
    """lmplz -o 5, and build_binary into the probing structure, which is the quicker to build."""
    arpa = model_path(f"{name}.arpa")
    flags = ["-o", 5, "-S", "40%", "-T", MODELS, "--discount_fallback"]
    estimate = run(kenlm_program("lmplz"), *flags, "--text", corpus(name, "train"), "--arpa", arpa)
    build = run(kenlm_program("build_binary"), arpa, model_path(f"{name}.probing"))
    return Cost(estimate.seconds + build.seconds, max(estimate.peak_bytes, build.peak_bytes))


def kenlm_file(name: str, structure: str) -> Path:
    path = model_path(f"{name}.{structure}")
    if not path.exists():
        if not model_path(f"{name}.arpa").exists():
            train_kenlm(name)
        run(kenlm_program("build_binary"), structure, model_path(f"{name}.arpa"), path)
    return path


def method_file(name: str, method: str) -> Path:
    """Returns the path of a corpus's model with a method's default settings, and trains the model if it is missing."""
    path = model_path(f"{name}.{method}")
    if not path.exists():
        train(corpus(name, "train"), path, "--method", method)
    return path


def alternate(work: Mapping[str, Callable[[], object]], runs: int) -> dict[str, float]:
    """Median seconds. The pieces take turns, so that a change in the machine's load falls on all alike."""
    times: dict[str, list[float]] = {name: [] for name in work}
    for _ in range(runs):
        for name, piece in work.items():
            start = time.perf_counter()
            piece()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(values) for name, values in times.items()}


def score_each(model: object, lines: Sequence[str]) -> Callable[[], object]:
    return lambda: [model.score(line) for line in lines]


def perplexity(model: object, lines: Sequence[str]) -> float:
    """Without unknown words."""
    log10s = [log10 for line in lines for log10, _, unknown in model.full_scores(line) if not unknown]
    return 10 ** -statistics.fmean(log10s)


def paired_difference(ours: Sequence[int], theirs: Sequence[int], cases: Sequence[int]) -> tuple[float, float]:
    """Returns our rate of some outcome minus their rate, and half the width of that difference's 95% interval.

    Each argument has a count for each sentence: our outcomes, their outcomes, and the cases that both models were
    given. The cases of a sentence share their context, so the interval takes whole sentences as its samples.
    """
    sentences = [(our - their, size) for our, their, size in zip(ours, theirs, cases, strict=True) if size]
    if len(sentences) < 2:
        sys.exit("an interval needs at least two test sentences with a case in them")
    total = sum(cases)
    difference = sum(change for change, _ in sentences) / total
    spread = statistics.stdev(change - difference * size for change, size in sentences)
    return difference, _STANDARD_ERRORS * spread * len(sentences) ** 0.5 / total


def print_hardware() -> None:
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    print(f"{name[1] if name else platform.processor()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")


def print_table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(head) + " |\n" + "|---" * len(head) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
