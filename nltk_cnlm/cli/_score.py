"""Print log10 probability, tokens, unknown words and perplexity for each line of raw text."""

import json
import sys
from argparse import ArgumentParser, Namespace

from .. import _core
from .._file_scoring.files import Scoring, score_batches
from .._file_scoring.records import Copier
from .._text.reader import Reader
from .._util.paths import check_redirection
from .._util.progress import progress_bars
from . import _shared

_COLUMNS = ("log10", "tokens", "unknown", "perplexity")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="ours, ARPA or a KenLM binary")
    parser.add_argument("text", nargs="*", default=["-"], metavar="TEXT", help="default: standard input")
    parser.add_argument("--format", choices=["tsv", "jsonl"], help="default: tsv, or jsonl when records are copied")
    parser.add_argument(
        "--documents", action="store_true", help="remember the earlier lines of a record, or those since a blank line"
    )
    parser.add_argument("--dev", metavar="TEXT", help="documents to fit that on")
    _shared.add_cluster_flags(parser)
    _shared.add_reader_flags(parser)
    records = parser.add_argument_group("with --field")
    records.add_argument(
        "--sum-lines", action="store_true", help="score each line of a record as a sentence, and sum them"
    )
    copying = records.add_mutually_exclusive_group()
    copying.add_argument("--copy-record", action="store_true", help="print each record with its scores added")
    copying.add_argument(
        "--copy", action="append", default=[], metavar="FIELD", help="print this field too; repeatable"
    )
    records.add_argument("--prefix", default="", help="goes before the scores' names in jsonl")
    _shared.add_tokenizer_flags(
        parser.add_argument_group("for a model of tokenised text, such as KenLM's"), "the model's"
    )
    _shared.add_threads_flag(parser)


def _labels(names: list[str], as_json: bool) -> list[str]:
    """Returns the text that is printed before each of a line's four numbers, and then the text after the last."""
    if not as_json:
        return ["", "\t", "\t", "\t", "\n"]
    return [*(f"{', ' if i else '{'}{json.dumps(name)}: " for i, name in enumerate(names)), "}\n"]


def run(args: Namespace) -> None:
    check_redirection([args.model, *args.text])
    copies = args.copy_record or bool(args.copy)
    as_json = args.format == "jsonl" or (args.format is None and copies)
    if copies and args.field is None:
        raise ValueError(
            "only the records of JSON Lines can be copied; name the field that holds the text with --field"
        )
    if (args.copy_record or args.prefix) and not as_json:
        raise ValueError("--copy-record and --prefix are for JSON; give --format jsonl")
    names = [args.prefix + name for name in _COLUMNS]
    copier = Copier(args.copy, names, as_json) if copies else None
    reader = Reader(args.encoding, args.field, copier.keep if copier else None)
    tokenizer = _shared.given_tokenizer(args)
    how = Scoring(args.threads, args.scheduler, args.workers, args.documents, args.dev, tokenizer, args.sum_lines)
    with progress_bars() as bars:
        progress = None if sys.stdout.isatty() else bars  # A progress bar would break up scores on the same terminal.
        for totals in score_batches(args.model, args.text, reader, how, progress):
            rows = _core.totals_text(totals, _labels(names, as_json), as_json)
            sys.stdout.write(copier.joined(rows) if copier else rows)
            sys.stdout.flush()
