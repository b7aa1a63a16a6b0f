"""Print log10 probability, tokens, unknown words and perplexity for each line of raw text."""

import sys
from argparse import ArgumentParser, Namespace

from .. import _core
from .._file_scoring.files import score_batches
from .._util.paths import check_redirection
from .._util.progress import progress_bars
from . import _shared

# What stands before each of a line's four numbers, and after them.
_FORMATS = {
    "tsv": ("", "\t", "\t", "\t", "\n"),
    "jsonl": ('{"log10": ', ', "tokens": ', ', "unknown": ', ', "perplexity": ', "}\n"),
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="ours, ARPA or a KenLM binary")
    parser.add_argument("text", nargs="*", default=["-"], metavar="TEXT", help="default: standard input")
    parser.add_argument("--format", choices=list(_FORMATS), default="tsv", help="default: %(default)s")
    parser.add_argument(
        "--documents", action="store_true", help="remember the earlier lines of a record, or those since a blank line"
    )
    parser.add_argument("--dev", metavar="TEXT", help="documents to fit that on")
    cluster = parser.add_mutually_exclusive_group()
    cluster.add_argument("--scheduler", metavar="ADDRESS", help="score on this Dask cluster")
    cluster.add_argument("--workers", type=int, metavar="N", help="score on a local Dask cluster of N processes")
    _shared.add_reader_flags(parser)
    _shared.add_threads_flag(parser)


def run(args: Namespace) -> None:
    check_redirection([args.model, *args.text])
    with progress_bars() as bars:
        progress = None if sys.stdout.isatty() else bars  # A bar would break up the output.
        reader = _shared.reader_from(args)
        for totals in score_batches(
            args.model,
            args.text,
            reader,
            args.threads,
            args.scheduler,
            args.workers,
            progress,
            args.documents,
            args.dev,
        ):
            sys.stdout.write(_core.totals_text(totals, _FORMATS[args.format]))
            sys.stdout.flush()
