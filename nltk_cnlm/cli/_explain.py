"""Show why each token of a text gets its score, as a table or as a web page."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from .._adapting.tokenizers import tokenizer_to_use
from .._explaining import page
from .._explaining.explanation import account_of, tokenizers_side_by_side
from .._explaining.rows import Account
from .._explaining.table import table_of, wants_colour
from .._models.opening import open_file
from .._text import replacing
from .._text.tokens import lines_with_text
from .._util.paths import check_redirection
from . import _shared

# TEXT is taken for a mistyped name, not a sentence, if it ends in one of these or is in a folder that exists.
_FILE_SUFFIXES = (".txt", ".gz", ".bz2", ".xz", ".zst", ".jsonl")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="ours, ARPA or a KenLM binary")
    parser.add_argument(
        "text", nargs="?", default="-", metavar="TEXT", help="a file, or a sentence in quotes; default: standard input"
    )
    parser.add_argument("--html", metavar="FILE", help="write a page in place of the table")
    parser.add_argument("--beside", metavar="MODEL", help="show this model too")
    _shared.add_reader_flags(parser)
    _shared.add_tokenizer_flags(
        parser.add_argument_group("for a model of tokenised text, such as KenLM's"), "the model's"
    )


def _lines(args: Namespace) -> Iterator[str]:
    """Returns the lines that are not blank, of the file that TEXT names or else of TEXT itself."""
    looks_like_a_name = args.text.endswith(_FILE_SUFFIXES) or os.path.isdir(os.path.dirname(args.text))  # noqa: PTH112, PTH120
    is_file = args.text == "-" or os.path.exists(args.text) or looks_like_a_name  # noqa: PTH110  (It never raises.)
    lines = _shared.reader_from(args).lines(args.text) if is_file else lines_with_text(args.text)
    return (line for line in lines if line.strip())


def _sentences(args: Namespace, paths: list[str]) -> Iterator[list[Account]]:
    """Yields each line's accounts, one by each model."""
    models, given = list(map(open_file, paths)), _shared.given_tokenizer(args)
    tokenizers = [tokenizer_to_use(each, given) for each in models] if given else tokenizers_side_by_side(models)
    names = [Path(path).name for path in paths]
    names, line = names if len(set(names)) == len(names) else paths, None
    for model in models:
        model.warn_of_foreign_words()
    for line in _lines(args):
        yield [account_of(model, name, line, each) for model, name, each in zip(models, names, tokenizers, strict=True)]
    if line is None:
        raise ValueError("the text has no words; give at least one sentence")


def run(args: Namespace) -> None:
    paths = [args.model] if args.beside is None else [args.model, args.beside]
    if args.html is None:
        check_redirection([*paths, args.text])
        for number, accounts in enumerate(_sentences(args, paths)):
            print("\n" * (number > 0) + table_of(accounts, wants_colour()), flush=True)
        return
    _shared.check_file_output(args.html, [*paths, args.text], page.OUTPUT)
    with replacing.open_output(args.html, page.OUTPUT) as file:
        file.writelines(map(str.encode, page.page(_sentences(args, paths))))
