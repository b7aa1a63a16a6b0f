"""Prints a requirement for the lowest version that pyproject.toml allows of each dependency, the extras' too."""

import re
from pathlib import Path

import tomllib

# The first two are only tools. kenlm has one version that we allow, and the main tests use it.
LEFT_OUT = ("test", "docs", "kenlm")

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
extras = (each for name, extra in project["optional-dependencies"].items() if name not in LEFT_OUT for each in extra)
for requirement in (*project["dependencies"], *extras):
    print(re.sub(r">=([\d.]+)(,<[\d.]+)?", r"==\1", requirement, count=1))
