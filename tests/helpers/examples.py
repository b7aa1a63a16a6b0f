"""Finds the examples in the manual and the docstrings, runs them, and compares what they print with what is shown.

In a page, an example is a `python` block with the Output block after it, or a `$` line of a `console` block with the
lines after it. In a docstring, it is a `>>>` line with the lines after it.
"""

import doctest
import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
OUTPUT_BLOCK = '\n```text title="Output"\n{}```\n'
_PYTHON = re.compile(r'^```python\n((?s:.*?))^```\n(\n```text title="Output"\n((?s:.*?))^```\n|)', re.MULTILINE)
_CONSOLE = re.compile(r"^```console\n((?s:.*?))^```\n", re.MULTILINE)
_COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ |```).*\n)*)", re.MULTILINE)
_NUMBER = re.compile(r"(-?\d+(?:,\d{3})*(?:\.\d+)?(?:e-?\d+)?)")
_TIMING = re.compile(r"\d+\.\d s +[\d,]+$", re.MULTILINE)  # These end a row of `cnlm compare` or `cnlm demo`.
_TOLERANCE = 0.01
_SEPARATOR = "\x1e"
# Runs the examples in order. An example of the kind "reset" forgets the names that those before it made.
_RUNNER = f"""
import json, subprocess, sys
for kind, source in json.load(sys.stdin):
    if kind == "reset":
        names = dict(__name__="__main__")
    elif kind == "shell":
        subprocess.run(["bash", "-c", source], check=True, stdin=subprocess.DEVNULL)
    else:
        exec(compile(source, "example", kind), names)
    print(end={_SEPARATOR!r})
"""


class Example(NamedTuple):
    kind: str  # "shell", "reset", or the mode of Python's `compile`.
    source: str
    shown: str = ""
    span: tuple[int, int] = (0, 0)  # Where the shown output stands in the page or the docstring.


RESET = Example("reset", "")


def examples_in_page(text):
    found = [Example("exec", block[1], block[3] or "", block.span(2)) for block in _PYTHON.finditer(text)]
    for block in _CONSOLE.finditer(text):
        found += (Example("shell", *line.groups(), line.span(2)) for line in _COMMAND.finditer(text, *block.span(1)))
    return sorted(found, key=lambda example: example.span)


def examples_in_docstring(text):
    """The docstring must be without its indentation, as `inspect.getdoc` gives it."""
    lines, found = f"{text}\n".splitlines(True), []
    for each in doctest.DocTestParser().get_examples(text):
        first = each.lineno + each.source.count("\n")
        span = (len("".join(lines[:line])) for line in (first, first + each.want.count("\n")))
        found.append(Example("single", each.source, each.want, tuple(span)))
    return found


def outputs_of(examples, folder):
    """Runs examples in one new process, as a user without KenLM's programs would, and returns what each printed."""
    (programs := Path(folder, ".programs")).mkdir(exist_ok=True)
    (programs / "cnlm").write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m nltk_cnlm "$@"\n')
    (programs / "cnlm").chmod(0o755)
    done = subprocess.run(
        [sys.executable, "-u", "-c", _RUNNER],
        input=json.dumps([example[:2] for example in (RESET, *examples)]),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        cwd=folder,
        env=os.environ | {"PATH": f"{programs}{os.pathsep}{os.defpath}", "PYTHONUTF8": "1", "COLUMNS": "100"},
        timeout=600,
    )
    _, *outputs, rest = done.stdout.split(_SEPARATOR)
    assert done.returncode == 0, f"{examples[len(outputs)].source}\n{rest}"
    return [re.sub(r" +\n", "\n", output) for output in outputs]


def _is_near(shown, printed):
    if "." not in shown:
        return shown == printed
    shown, printed = (float(number.replace(",", "")) for number in (shown, printed))
    return abs(shown - printed) <= _TOLERANCE * abs(shown)


def agrees(shown, printed):
    """Whether two outputs are the same, but for spacing, timings, and 1% of a number that has decimals."""
    shown, printed = (_NUMBER.split(" ".join(_TIMING.sub("TIMING", text).split())) for text in (shown, printed))
    return shown[::2] == printed[::2] and all(map(_is_near, shown[1::2], printed[1::2]))
