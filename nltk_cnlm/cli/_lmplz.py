"""Estimate a model and write it as ARPA, with the flags of KenLM's lmplz."""

import sys
from argparse import SUPPRESS, ArgumentParser, Namespace
from contextlib import nullcontext

from .. import _core
from .._export.lmplz import Lmplz, words_in
from .._export.trained import Pruning, thresholds_from
from .._methods.registry import METHODS
from .._text import replacing
from .._util.checks import real_number, warn, whole_number
from .._util.paths import check_redirection
from .._util.progress import progress_bars
from . import _shared

_TRUTHS = {**dict.fromkeys(("1", "true", "yes", "on"), True), **dict.fromkeys(("0", "false", "no", "off"), False)}


def configure(parser: ArgumentParser) -> None:
    parser.allow_abbrev = True  # As in lmplz.
    parser.add_argument("-o", "--order", type=int, required=True, metavar="N")
    parser.add_argument("--text", default="-", help="default: standard input")
    parser.add_argument("--arpa", default="-", help="default: standard output")
    parser.add_argument("--method", choices=list(METHODS), default="mkn", help="default: %(default)s, as lmplz")
    parser.add_argument(
        "--prune",
        nargs="*",
        action="extend",
        default=[],
        metavar="COUNT",
        help="for each order, the greatest count that is dropped",
    )
    parser.add_argument("--limit_vocab_file", metavar="FILE", help="drop n-grams with words that are not in it")
    parser.add_argument("--vocab_pad", type=int, default=0, metavar="N", help="act as if there were N words or more")
    parser.add_argument(
        "--discount_fallback",
        nargs="*",
        action="extend",
        metavar="D",
        help="for where they cannot be estimated; alone: 0.5 1 1.5",
    )
    parser.add_argument(
        "--interpolate_unigrams",
        nargs="?",
        type=str.lower,
        choices=list(_TRUTHS),
        const="1",
        default="1",
        metavar="0|1",
        help="0 gives <unk> all of the unigrams' discounted mass",
    )
    parser.add_argument("--skip_symbols", action="store_true", help="read <s>, </s> and <unk> as spaces")
    parser.add_argument("--verbose_header", action="store_true", help="begin with comments on the text")
    parser.add_argument("-S", "--memory", metavar="SIZE", help="to keep within if it can, such as 4G or 80%%")
    parser.add_argument("-T", "--temp_prefix", metavar="PATH", help="scratch files go in this folder, or beside it")
    _shared.add_threads_flag(parser)
    unused = parser.add_argument_group("accepted, with no effect")
    for flags in (
        "--minimum_block",
        "--sort_block",
        "--block_count",
        "--vocab_estimate",
    ):
        unused.add_argument(*flags.split(), metavar="X")
    unused.add_argument("--renumber", action="store_true")
    parser.add_argument("--intermediate", help=SUPPRESS)
    parser.add_argument("--collapse_values", action="store_true", help=SUPPRESS)
    parser.add_argument("stray", nargs="*", help=SUPPRESS)


def prepared(arguments: list[str]) -> list[str]:
    """In lmplz, `--prune=0 1 1` gives three values."""
    return [part for each in arguments for part in (each.split("=", 1) if each.startswith(("--p", "--d")) else [each])]


def _fallback(given: list[str]) -> list[float]:
    try:
        values = [float(each) for each in given if each] or [0.5, 1, 1.5]
    except ValueError:
        values = []
    if not 1 <= len(values) <= 3:
        raise ValueError(f"--discount_fallback takes up to three numbers, not {' '.join(given)}")
    values += values[-1:] * (3 - len(values))
    return [real_number(f"discount {count}", value, 0, count) for count, value in enumerate(values, 1)]


def _pruning(args: Namespace) -> Pruning:
    interpolates = _TRUTHS[args.interpolate_unigrams]
    if args.vocab_pad and not interpolates:
        raise ValueError("--vocab_pad needs interpolated unigrams; leave out --interpolate_unigrams 0")
    return Pruning(
        thresholds_from(args.prune, whole_number("the order", args.order, 1, _core.MAX_ORDER)),
        words_in(args.limit_vocab_file) if args.limit_vocab_file else None,
        whole_number("--vocab_pad", args.vocab_pad, 0, 2**63),
        interpolates,
    )


def run(args: Namespace) -> None:
    for flag in ("intermediate", "collapse_values"):
        if getattr(args, flag):
            raise ValueError(f"--{flag} is not supported; leave it out, or use KenLM's own lmplz")
    if stray := next(filter(None, args.stray), None):
        warn(f"as in lmplz, the argument {stray!r} is ignored; name files with --text and --arpa")
    fallback = None if args.discount_fallback is None else _fallback(args.discount_fallback)
    limits = _shared.kenlm_limits(args.memory, args.temp_prefix)
    lmplz = Lmplz(args.method, _pruning(args), fallback, args.skip_symbols, args.verbose_header, limits)
    inputs = [args.text, *filter(None, [args.limit_vocab_file])]
    if args.arpa == "-":
        check_redirection(inputs)
    else:
        _shared.check_file_output(args.arpa, inputs, replacing.ARPA)
    output = nullcontext(sys.stdout.buffer) if args.arpa == "-" else replacing.open_output(args.arpa, replacing.ARPA)
    with progress_bars() as progress, output as file:
        lmplz.run(args.text, file.write, args.threads, progress)
