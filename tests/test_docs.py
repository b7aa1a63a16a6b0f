"""Runs the examples in the README, the docs and the docstrings.

A page's `python` blocks and the `$` lines of its `console` blocks run in order, in a folder of sample files.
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

    shell = f'set -o pipefail; cnlm() {{ {shlex.quote(sys.executable)} -m nltk_cnlm "$@"; }}; '
    script = []
    for kind, block in BLOCK.findall(page.read_text("utf-8")):
        for library in re.findall(r"^from (pyctcdecode|flashlight)", block, re.MULTILINE):
            need_module(library)
        commands = (["bash", "-c", shell + line] for line in re.findall(r"^\$ (.*)", block, re.MULTILINE))
        script += [block] if kind == "python" else [f"subprocess.run({command!r}, check=True)" for command in commands]
    done = run(sys.executable, "-c", "\n".join(["import subprocess", *script]), cwd=tmp_path, env=os.environ)
    assert done.stdout


def test_docstring_examples_hold():
    names = [module.name for module in pkgutil.walk_packages(nltk_cnlm.__path__, "nltk_cnlm.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
