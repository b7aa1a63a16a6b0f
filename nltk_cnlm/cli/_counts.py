"""Print the n-grams of a model's training text with their counts, as SRILM's ngram-count -write does."""

import sys
from argparse import ArgumentParser, Namespace

from .. import _core
from .._export.trained import require_plain_words
from .._models.opening import open_text_holder
from .._search.training_text import text_of
from .._util.checks import whole_number
from .._util.paths import check_redirection
from .._util.progress import progress_bars

_DEFAULT_ORDER = 3  # This is SRILM's default.


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model from `cnlm train`")
    parser.add_argument(
        "-o", "--order", type=int, default=_DEFAULT_ORDER, metavar="N", help="the longest n-grams; default: %(default)s"
    )
    parser.add_argument("--min-count", type=int, default=1, metavar="C", help="leave out rarer n-grams")


def run(args: Namespace) -> None:
    check_redirection([args.model])
    order = whole_number("--order", args.order, 1, _core.MAX_ORDER)
    min_count = min(whole_number("--min-count", args.min_count, 0), sys.maxsize)
    model = open_text_holder(args.model)
    require_plain_words(model.vocabulary(), "a file of counts")
    with progress_bars() as progress:
        shown = None if sys.stdout.isatty() else progress
        text_of(model).search.write_counts(order, min_count, sys.stdout.buffer.write, shown)
