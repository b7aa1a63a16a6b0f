"""Defines the flags that several commands share, and turns their values into objects."""

from argparse import ArgumentParser, Namespace, _ActionsContainer
from collections.abc import Iterable
from pathlib import Path

from .._text import replacing
from .._text.reader import Reader
from .._text.splitters import SPLITTERS
from .._text.tokenizer import Tokenizer, splitter_of
from .._util.budget import Limits
from .._util.checks import warn
from .._util.memory import size_in_bytes
from .._util.paths import check_output


def add_reader_flags(parser: _ActionsContainer, json_lines: bool = True) -> None:
    """Adds --encoding, and with ``json_lines`` also --field."""
    parser.add_argument("--encoding", help="of text that is not UTF-8 and has no byte-order mark, such as cp1252")
    if json_lines:
        parser.add_argument("--field", help="read JSON Lines, with the text in this field")


def reader_from(args: Namespace) -> Reader:
    """Returns the ``Reader`` that --encoding and --field describe."""
    return Reader(args.encoding, args.field)


def add_tokenizer_flags(parser: _ActionsContainer, default: str = "whitespace") -> None:
    """Adds the flags that describe a tokenizer. ``default`` is only shown in the help, and sets nothing."""
    parser.add_argument("--tokenizer", choices=list(SPLITTERS), help=f"default: {default}")
    parser.add_argument("--pieces", metavar="FILE", help="sentencepiece's .model file, or huggingface's tokenizer.json")
    parser.add_argument("--lang", default="en", help="the language for the moses tokenizer; default: %(default)s")
    parser.add_argument("--lowercase", action="store_true", help="lower-case the tokens")
    parser.add_argument(
        "--keep-unicode",
        action="store_true",
        help="do not compose accents; for exports, and for ids written as characters",
    )


def tokenizer_from(args: Namespace) -> Tokenizer:
    """Returns the tokenizer that the flags describe, which by default splits at white space."""
    return Tokenizer(args.tokenizer or "whitespace", args.lang, args.lowercase, args.keep_unicode, args.pieces)


def given_tokenizer(args: Namespace) -> Tokenizer | None:
    """Returns the tokenizer that the flags describe, or None if no flag asks for one. Warns of a useless --lang."""
    tokenizer = tokenizer_from(args)
    splitter_of(tokenizer).check_language()
    return None if args.tokenizer is None and tokenizer == Tokenizer() else tokenizer


def add_threads_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--threads", type=int, metavar="N", help="default: every core")


def add_memory_flags(parser: ArgumentParser) -> None:
    """Adds --memory and --temp-dir."""
    parser.add_argument(
        "--memory", metavar="SIZE", help="the most to use, such as 750M or 8G; default: 80%% of what is free"
    )
    parser.add_argument("--temp-dir", metavar="DIR", help="for scratch files; default: $TMPDIR, or /tmp")


def kenlm_limits(size: str | None, temp_prefix: str | None) -> Limits:
    """Returns the limits that KenLM's flags -S and -T give. The size is only advice, in kilobytes by default."""
    memory = None
    if size:
        try:
            memory = size_in_bytes("-S", size + "K" * size[-1:].isdigit())
        except ValueError:
            warn(f"-S {size} is no size such as 4G or 80%, and is ignored")
    folder = Path(temp_prefix) if temp_prefix else None
    if folder is not None and not folder.is_dir() and not (folder := folder.parent).is_dir():
        raise ValueError(f"-T {temp_prefix} is in no folder that exists; create it first")
    return Limits(memory, folder, is_advice=True)


def add_cluster_flags(parser: ArgumentParser) -> None:
    """Adds --workers and --scheduler, of which a user may give only one."""
    cluster = parser.add_mutually_exclusive_group()
    cluster.add_argument("--workers", type=int, metavar="N", help="start a local Dask cluster")
    cluster.add_argument("--scheduler", metavar="ADDRESS", help="use a running Dask cluster")


def check_file_output(path: str, inputs: Iterable[str], output: replacing.Output = replacing.MODEL) -> None:
    """Raises ValueError if ``path`` cannot be written, is an input, or holds a file that ``output`` may not replace.

    Call it before any long work.
    """
    check_output(path, inputs)
    replacing.require_replaceable(path, output)
