"""Add the model's score to a Moses or Marian n-best list, and rank the list again."""

import sys
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from itertools import tee

from .._rescoring.rescore import FEATURE_NAME, ScoredSegment, lines_of, rank, score_segments
from .._util.paths import check_redirection
from . import _shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="ours, ARPA or a KenLM binary")
    parser.add_argument(
        "nbest", metavar="NBEST", help="lines of `id ||| text ||| features ||| total`; - is standard input"
    )
    parser.add_argument("--weight", type=float, help="adds this times the log10 probability to each total; default: 1")
    parser.add_argument("--length-penalty", type=float, help="takes this off each total for every token; default: 0")
    parser.add_argument("--tune", metavar="REF", help="pick both by BLEU against these references, and print them")
    parser.add_argument("--name", default=FEATURE_NAME, help="of the new feature; default: %(default)s")
    parser.add_argument("--best", action="store_true", help="print only the best text of each segment")
    _shared.add_reader_flags(parser, json_lines=False)


def run(args: Namespace) -> None:
    check_redirection([args.model, args.nbest, *filter(None, [args.tune])])
    segments: Iterable[ScoredSegment] = score_segments(args.model, args.nbest, args.encoding)
    weight, penalty = 1.0 if args.weight is None else args.weight, args.length_penalty or 0.0
    if args.tune:
        from .._rescoring.tuning import tune

        if args.weight is not None or args.length_penalty is not None:
            raise ValueError("--tune picks --weight and --length-penalty; give either it or them")
        segments, for_tuning = tee(segments)
        weight, penalty, before, after = tune(for_tuning, lines_of(args.tune, args.encoding))
        print(f"BLEU {before:.2f} -> {after:.2f} with --weight={weight} --length-penalty={penalty}", file=sys.stderr)
    following = None
    for ranked in rank(segments, weight, penalty, args.name):
        if args.best and following not in (None, ranked[0].segment):
            warnings.warn(
                f"segment {ranked[0].segment} stands where {following} was due, so lines and ids differ", stacklevel=1
            )
        following = ranked[0].segment + 1
        print(ranked[0].text if args.best else "\n".join(map(str, ranked)), flush=True)
