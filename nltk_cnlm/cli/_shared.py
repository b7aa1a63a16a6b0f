"""Flags and checks that several commands have."""

from argparse import ArgumentParser, Namespace, _ActionsContainer
from collections.abc import Iterable

from .._text.file_kinds import FileKind, refuse_to_replace
from .._text.reader import Reader
from .._text.tokenizer import NAMES, Tokenizer
from .._util.paths import check_output


def add_reader_flags(parser: _ActionsContainer, json_lines: bool = True) -> None:
    parser.add_argument("--encoding", help="of text that is not UTF-8 and has no byte-order mark, such as cp1252")
    if json_lines:
        parser.add_argument("--field", help="read JSON Lines, with the text in this field")


def reader_from(args: Namespace) -> Reader:
    return Reader(args.encoding, args.field)


def add_tokenizer_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--tokenizer", choices=NAMES, default="whitespace", help="default: %(default)s")
    parser.add_argument("--lang", default="en", help="the language for the moses tokenizer; default: %(default)s")
    parser.add_argument("--lowercase", action="store_true", help="lower-case the tokens")
    parser.add_argument(
        "--keep-unicode",
        action="store_true",
        help="do not compose accents; for exports, and for ids written as characters",
    )


def tokenizer_from(args: Namespace) -> Tokenizer:
    return Tokenizer(args.tokenizer, args.lang, args.lowercase, args.keep_unicode)


def add_threads_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--threads", type=int, metavar="N", help="default: every core")


def thresholds_from(given: Iterable[str], order: int) -> list[int]:
    """Of --prune, for each order. The last that is given holds for the rest."""
    texts = " ".join(given).split() or ["0"]
    if not all(text.isascii() and text.isdigit() for text in texts):
        raise ValueError(f"--prune takes counts, such as 0 0 1, not {' '.join(texts)}")
    counts = [min(int(text), 2**63) for text in texts]
    if len(counts) > order:
        raise ValueError(f"--prune has {len(counts)} counts, and the order is {order}; give at most one for each order")
    if counts != sorted(counts):
        raise ValueError("the counts of --prune must not fall, since an n-gram needs its parts; write them as in 0 0 1")
    return counts + counts[-1:] * (order - len(counts))


def check_model_output(output: str, inputs: Iterable[str]) -> None:
    check_output(output, inputs)
    refuse_to_replace(output, [FileKind.TEXT, FileKind.ARPA])
