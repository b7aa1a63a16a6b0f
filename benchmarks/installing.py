#!/usr/bin/env python3
"""The processor time that pip takes to build this checkout's last commit, against that for an earlier commit."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import print_hardware, print_table

_ROOT = Path(__file__).resolve().parent.parent


def seconds_to_build(commit: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", _ROOT, folder], check=True)
        subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
        before = os.times()
        subprocess.run([sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "."], cwd=folder, check=True)
        after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="the earlier commit, such as that of the last release")
    commit = parser.parse_args().commit
    print_hardware()
    ours, earlier = seconds_to_build("HEAD"), seconds_to_build(commit)
    print_table(["Now, s", f"{commit}, s", "Ratio"], [(f"{ours:.0f}", f"{earlier:.0f}", f"{ours / earlier:.2f}")])
