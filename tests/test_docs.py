"""Runs the examples in the README, the docs and the docstrings.

A page's `python` blocks and the `$` lines of its `console` blocks run in order, in a folder of sample files.
Each must print or write something, and the scores and rankings that they leave must be plausible.
"""

import doctest
import importlib
import os
import pkgutil
import re
import shlex
import shutil
import sys

import pytest
from support import ROOT, as_text, fitted, need_module, run

import nltk_cnlm

BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PREAMBLE = """import pathlib, subprocess
def files():
    return {(path, path.stat().st_mtime_ns) for path in pathlib.Path().iterdir() if path.stat().st_size}
def end_example(seen=files()):
    print("wrote", not files() <= seen)
    seen |= files()
"""
PAGES = [
    path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if BLOCK.search(path.read_text("utf-8"))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, train, held_out):
    (tmp_path / "train.txt").write_text(as_text(train[:1500]))
    for name in ("test.txt", "dev.txt", "reference.txt"):
        (tmp_path / name).write_text(as_text(held_out[:40]))
    hypotheses = (
        (i, " ".join(words)) for i, sentence in enumerate(held_out[:40]) for words in (sentence[::-1], sentence)
    )
    (tmp_path / "nbest.txt").write_text("".join(f"{i} ||| {text} ||| F0= -1 ||| -1\n" for i, text in hypotheses))
    fitted(train[:1500], 3, method="mkn").export_arpa(tmp_path / "kenlm.arpa")
    shutil.copy(ROOT / "compat" / "programs" / "kenlm_beam_search.py", tmp_path / "decode.py")

    # Each example is followed by a line that says whether it changed any file.
    shell = f'set -o pipefail; cnlm() {{ {shlex.quote(sys.executable)} -m nltk_cnlm "$@"; }}; '
    examples, script = [], [PREAMBLE]
    for kind, block in BLOCK.findall(page.read_text("utf-8")):
        for library in re.findall(r"^from (pyctcdecode|flashlight)", block, re.MULTILINE):
            need_module(library)
        for example in [block] if kind == "python" else re.findall(r"^\$ (.*)", block, re.MULTILINE):
            examples.append(example)
            command = f"subprocess.run({['bash', '-c', shell + example]!r}, check=True)"
            script += [example if kind == "python" else command, "end_example()"]
    done = run(sys.executable, "-u", "-c", "\n".join(script), cwd=tmp_path, env=os.environ)

    parts = re.split(r"^wrote (True|False)\n", done.stdout, flags=re.MULTILINE)
    for example, printed, wrote in zip(examples, parts[:-1:2], parts[1::2], strict=True):
        assert printed or wrote == "True", example
        assert len(printed.splitlines()) >= len(re.findall(r"^print\(", example, re.MULTILINE)), example
        assert not re.search(r"\bnan\b|-inf\b|\[\]|^None$", printed, re.MULTILINE), example
    # Every model here likes the references better than their words in reverse.
    if (best := tmp_path / "best.txt").exists():
        pairs = zip(best.read_text().splitlines(), as_text(held_out[:40]).splitlines(), strict=True)
        assert sum(ours == right for ours, right in pairs) >= 36
    for name in ("scores.tsv", "scores.jsonl"):
        if (tmp_path / name).exists():
            log10s = [float(re.search(r"-[\d.]+", row)[0]) for row in (tmp_path / name).read_text().splitlines()]
            assert len(log10s) % 40 == 0
            assert 20 < 10 ** (-sum(log10s[:40]) / sum(len(line) + 1 for line in held_out[:40])) < 2000


def test_docstring_examples_hold():
    names = [module.name for module in pkgutil.walk_packages(nltk_cnlm.__path__, "nltk_cnlm.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
