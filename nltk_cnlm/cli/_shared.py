"""Flags and checks that several commands have."""

import os
import stat
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from .._core import MAGIC
from .._reader import Reader
from .._tokenizer import NAMES, Tokenizer


def add_reader_flags(parser: ArgumentParser, json_lines: bool = True) -> None:
    parser.add_argument("--encoding", help="of text that is not UTF-8 and has no byte-order mark, such as cp1252")
    if json_lines:
        parser.add_argument("--field", help="read JSON Lines, with the text in this field")


def reader_from(args: Namespace) -> Reader:
    return Reader(args.encoding, args.field)


def add_tokenizer_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--tokenizer", choices=NAMES, default="whitespace", help="default: %(default)s")
    parser.add_argument("--lang", default="en", help="the language for the moses tokenizer; default: %(default)s")
    parser.add_argument("--lowercase", action="store_true", help="lower-case the tokens")


def tokenizer_from(args: Namespace) -> Tokenizer:
    return Tokenizer(args.tokenizer, args.lang, args.lowercase)


def add_threads_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--threads", type=int, metavar="N", help="default: every core")


def _refuse_if_input(output: os.stat_result, name: str, inputs: Iterable[str]) -> None:
    for source in inputs:
        with suppress(OSError):  # A missing input is reported where it is opened.
            if stat.S_ISREG(output.st_mode) and os.path.samestat(output, os.stat(0 if source == "-" else source)):  # noqa: PTH116
                raise ValueError(f"{name} is also an input, and would be overwritten; choose another output path")


def check_redirection(inputs: Iterable[str]) -> None:
    """Refuse `cnlm score model text >> text`, which would never end."""
    with suppress(OSError):
        _refuse_if_input(os.fstat(sys.stdout.fileno()), "the file that standard output goes to", inputs)


def _refuse_if_text(path: Path) -> None:
    """`--model *.txt` would otherwise destroy the first of the files."""
    with path.open("rb") as file:
        head = file.read(4096)
    if b"\n" in head and b"\0" not in head and b"\\data\\" not in head and not head.startswith(MAGIC):
        raise ValueError(f"{path} is a text file, not a model to replace; choose another output, or delete it first")


def check_model_output(output: str, inputs: Iterable[str]) -> None:
    check_output(output, inputs)
    if Path(output).is_file():
        _refuse_if_text(Path(output))


def check_output(output: str, inputs: Iterable[str]) -> None:
    """Refuse, before any long work, an output that cannot be written or would destroy an input."""
    path = Path(output)
    if output == "-":
        raise ValueError("this cannot go to standard output; give the name of a file")
    if path.is_dir() or output.endswith(os.sep):
        raise ValueError(f"{output} is a folder; give the name of a file")
    if path.exists():
        _refuse_if_input(path.stat(), output, inputs)
    if path.is_file() or not path.exists():
        folder = Path(os.path.realpath(path)).parent
        if not folder.is_dir():
            raise ValueError(f"cannot write {output}: the folder {folder} does not exist; create it first")
        if not os.access(folder, os.W_OK):
            raise ValueError(f"cannot write {output}: the folder {folder} is not writable; choose another")
