"""Run a Python script, unedited, with `import kenlm` giving our adapter."""

import os
import sys
from argparse import REMAINDER, ArgumentParser, Namespace
from pathlib import Path

from .. import kenlm


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("script", nargs=REMAINDER, metavar="SCRIPT [ARGS]")


def run(args: Namespace) -> None:
    if not args.script:
        raise ValueError("no script is named; write `cnlm run script.py [ARGS]`")
    Path(args.script[0]).stat()
    kenlm.install()
    # A fresh interpreter gives the script the same argv, path, signals and exit status as `python script.py`.
    os.execv(sys.executable, [sys.executable, *args.script])
