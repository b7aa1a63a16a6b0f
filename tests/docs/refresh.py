#!/usr/bin/env python3
"""Run the examples, and rewrite any output in the manual or a docstring that no longer agrees.

    tests/docs/refresh.py [PAGE ...]

With no page, it does them all and the docstrings, and copies the stub's docstrings into the core.
"""

import ast
import inspect
import re
import shutil
import sys
import tempfile
import textwrap
from importlib import import_module
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "helpers"))

from examples import OUTPUT_BLOCK, PAGES, RESET, agrees, examples_in_docstring, examples_in_page, outputs_of
from public_names import MODULES, public_names
from support import ROOT, cnlm

STUB = ROOT / "nltk_cnlm" / "_core.pyi"
HEADER = """// The docstrings of the core's public names. tests/docs/refresh.py copies them from _core.pyi.
#pragma once

namespace cnlm::docstrings {{

// clang-format off
{}
// clang-format on

}}  // namespace cnlm::docstrings
"""


def with_outputs(text, examples, outputs):
    """Returns a page or a docstring with the new output in place of each that does not agree."""
    for example, printed in reversed(list(zip(examples, outputs, strict=True))):
        if not agrees(example.shown, printed):
            begin, end = example.span
            if example.kind == "single":
                printed = textwrap.indent(printed, re.findall(r"^ *(?=>>> )", text[:begin], re.MULTILINE)[-1])
            elif example.kind == "exec" and printed:
                printed = OUTPUT_BLOCK.format(printed)
            text = text[:begin] + printed + text[end:]
    return text


def refresh_page(page, samples):
    text = page.read_text("utf-8")
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(samples, folder, dirs_exist_ok=True)
        examples = examples_in_page(text)
        page.write_text(with_outputs(text, examples, outputs_of(examples, folder)), "utf-8")


def refreshed_docstrings(module):
    """Returns each public docstring of a module with its new outputs, by its present text."""
    docstrings = {inspect.getdoc(import_module(module)): ""}
    docstrings |= {inspect.getdoc(thing): owner and inspect.getdoc(owner) for _, thing, owner in public_names(module)}
    runs = {
        text: [RESET, *examples_in_docstring(before or ""), *examples_in_docstring(text)]
        for text, before in docstrings.items()
        if ">>> " in text
    }
    with tempfile.TemporaryDirectory() as folder:
        outputs = iter(outputs_of([example for run in runs.values() for example in run], folder))
    refreshed = {}
    for text, run in runs.items():
        own, printed = examples_in_docstring(text), [next(outputs) for _ in run]
        refreshed[text] = with_outputs(text + "\n", own, printed[-len(own) :])
    return refreshed


def replace_docstrings(path, refreshed):
    source = path.read_text("utf-8")
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node) in refreshed:
            margin = " " * node.body[0].col_offset
            old, new = (ast.get_docstring(node) + "\n", refreshed[ast.get_docstring(node)])
            source = source.replace(*(textwrap.indent(text, margin).lstrip() for text in (old, new)))
    path.write_text(source, "utf-8")


def copy_stub_into_core():
    """Writes the header of docstrings. A method's begins with its signature, in the form that CPython reads."""
    constants = []
    for owner in ast.parse(STUB.read_text("utf-8")).body:
        for node in (owner, *owner.body) if isinstance(owner, ast.ClassDef) else ():
            if isinstance(node, ast.ClassDef | ast.FunctionDef) and ">>> " in (text := ast.get_docstring(node) or ""):
                name = owner.name
                if node is not owner:
                    for argument in node.args.args:
                        argument.annotation = None
                    name += node.name[0].upper() + node.name[1:]
                    text = f"{node.name}(${ast.unparse(node.args)})\n--\n\n{text}"
                constants.append(f'inline constexpr const char* k{name} =\nR"doc({text})doc";')
    (ROOT / "csrc" / "python" / "docstrings.hpp").write_text(HEADER.format("\n\n".join(constants)), "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as samples:
        cnlm("demo", "--files", samples)
        for page in map(Path, sys.argv[1:] or PAGES):
            refresh_page(page, samples)
    if not sys.argv[1:]:
        refreshed = {old: new for module in MODULES for old, new in refreshed_docstrings(module).items()}
        for path in (*ROOT.glob("nltk_cnlm/**/*.py"), STUB):
            replace_docstrings(path, refreshed)
        copy_stub_into_core()
