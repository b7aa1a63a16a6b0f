"""Gives MkDocs the pages that are made from other sources: the README, the docstrings and the commands' help."""

import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import nltk_cnlm
from nltk_cnlm import kenlm

HERE = Path(__file__).parent
MODELS = ["CNLanguageModel", "KenLMLanguageModel", "MixedLanguageModel", "Tokenizer"]
# These have the same scoring methods as CNLanguageModel, which are listed only once.
WITHOUT_INHERITED = {"KenLMLanguageModel", "MixedLanguageModel", "LanguageModel"}


def reference(title: str, module: str, names: list[str]) -> str:
    """Returns a page that has mkdocstrings document some names of a module."""
    sections = [f"# {title}", f"Import these from `{module}`."]
    for name in names:
        options = "\n    options: {inherited_members: false}" if name in WITHOUT_INHERITED else ""
        sections.append(f"::: {module}.{name}{options}")
    return "\n\n".join(sections)


def help_of(*command: str) -> str:
    arguments = [sys.executable, "-m", "nltk_cnlm", *command, "--help"]
    settings = os.environ | {"COLUMNS": "110", "NO_COLOR": "1"}
    return subprocess.run(arguments, capture_output=True, check=True, text=True, env=settings).stdout


def commands() -> str:
    names = re.findall(r"^    (\w+)\b", help_of(), re.MULTILINE)
    sections = (f"## cnlm {name}\n\n```text\n{help_of(name)}```" for name in names)
    return "\n\n".join(["# Flags of each command", *sections])


def on_files(files: Files, config: MkDocsConfig) -> Files:
    functions = [name for name in nltk_cnlm.__all__ if inspect.isfunction(getattr(nltk_cnlm, name))]
    results = [name for name in nltk_cnlm.__all__ if name not in MODELS + functions]
    kenlm_names = sorted(kenlm.__all__, key=lambda name: name != "Model")
    pages = {
        "index.md": (HERE.parents[1] / "README.md").read_text("utf-8").replace("](docs/", "]("),
        "style.css": (HERE / "style.css").read_text("utf-8"),
        "reference/commands.md": commands(),
        "reference/models.md": reference("Models and tokenizers", "nltk_cnlm", MODELS),
        "reference/functions.md": reference("Functions", "nltk_cnlm", functions),
        "reference/results.md": reference("Results and errors", "nltk_cnlm", results),
        "reference/kenlm.md": reference("The kenlm module", "nltk_cnlm.kenlm", kenlm_names),
        "reference/flashlight.md": reference("The flashlight module", "nltk_cnlm.flashlight", ["FlashlightLM"]),
    }
    for path, content in pages.items():
        files.append(File.generated(config, path, content=content))
    return files
