"""Checks that the README's chart and its table of pages keep up with the manual."""

import re
import runpy

from examples import PAGES
from support import ROOT


def test_the_chart_shows_the_benchmarks_figures():
    panels = runpy.run_path(ROOT / "benchmarks" / "pictures.py")["panels"]()
    shown = re.findall(r">([\d.]+(?:×| MB)?)</text>", (ROOT / "docs/images/beside-kenlm.svg").read_text("utf-8"))
    assert shown, "the chart has no figures"
    assert shown == [label for bars in panels.values() for _, label in bars.values()], "run benchmarks/pictures.py"


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", PAGES[0].read_text("utf-8"), re.MULTILINE)
    assert sorted(listed) == [page.name for page in PAGES[1:]]
