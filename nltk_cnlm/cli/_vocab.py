"""List a model's words, one on each line."""

import sys
from argparse import ArgumentParser, Namespace

from .._models.opening import open_source
from .._util.paths import check_redirection


def configure(parser: ArgumentParser) -> None:
    """Adds the command's one argument, the model."""
    parser.add_argument("model", metavar="MODEL", help="ours, ARPA or a KenLM binary")


def run(args: Namespace) -> None:
    """Writes the model's words to standard output, with their bytes unchanged even if they are not UTF-8."""
    check_redirection([args.model])
    words = open_source(args.model).vocabulary()
    sys.stdout.buffer.writelines(word.encode(errors="surrogateescape") + b"\n" for word in words)
