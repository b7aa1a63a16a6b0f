"""Add language models' scores to a decoder's n-best list, and rank the list again."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from .._rescoring.formats import READERS
from .._rescoring.metrics import METRICS
from .._rescoring.nbest import Segment
from .._text import replacing
from .._util.paths import check_redirection, check_standard_input, existing_paths
from . import _shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("models", nargs="+", metavar="MODEL", help="ours, ARPA or a KenLM binary; several need weights")
    parser.add_argument("nbest", metavar="NBEST", help="- is standard input")
    parser.add_argument("--best", action="store_true", help="print only the best text of each segment")
    parser.add_argument("--name", default="CNLM0", help="of the new feature; default: %(default)s")
    _shared.add_threads_flag(parser)
    reading = parser.add_argument_group("the list")
    reading.add_argument("--format", choices=list(READERS), help="Marian's is moses; default: recognised")
    reading.add_argument("--n-best", type=int, metavar="N", help="lines for each input, in an opennmt list")
    reading.add_argument("--tokenized", action="store_true", help="score the tokens as they stand, and undo nothing")
    reading.add_argument("--documents", metavar="IDS", help="a line for each segment that names its document")
    _shared.add_reader_flags(reading, json_lines=False)
    weights = parser.add_argument_group("weights")
    weights.add_argument("--weight", type=float, help="adds this times the log10 probability to each total; default: 1")
    weights.add_argument("--length-penalty", type=float, help="takes this off each total for every token; default: 0")
    weights.add_argument("--tune", action="append", metavar="REF", help="pick both by these references; repeatable")
    weights.add_argument("--field", help="read the references as JSON Lines, with the text in this field")
    weights.add_argument("--metric", choices=list(METRICS), help="to tune for; default: bleu")
    files = weights.add_mutually_exclusive_group()
    files.add_argument("--save-weights", metavar="FILE", help="with --tune, fit a weight for every feature instead")
    files.add_argument("--weights", metavar="FILE", help="apply those")


def _check(args: Namespace) -> None:
    """Refuses missing inputs, flags that conflict and an output that must not be written, before any long work."""
    inputs = [*args.models, args.nbest, *(args.tune or []), *filter(None, [args.weights, args.documents])]
    existing_paths(inputs)
    check_redirection(inputs)
    check_standard_input(inputs)
    if args.tune and (args.weight is not None or args.length_penalty is not None or args.weights):
        raise ValueError("--tune picks --weight and --length-penalty, or all the weights; give either it or them")
    if args.weights and (args.weight is not None or args.length_penalty is not None):
        raise ValueError("--weights has every weight; leave out --weight and --length-penalty")
    if not args.tune and (args.save_weights or args.metric or args.field is not None):
        raise ValueError("--save-weights, --metric and --field are for tuning; add --tune with the references")
    if args.save_weights is not None:
        _shared.check_file_output(args.save_weights, inputs, replacing.WEIGHTS)


def _tuned(args: Namespace) -> Iterator[Segment]:
    """Tunes the weights, reports on standard error what they gain, and returns the list ranked by them."""
    from .._rescoring.features import labels_for
    from .._rescoring.rescore import two_weights
    from .._rescoring.tuning import Tuner, Verdict

    labels = labels_for(args.name, len(args.models))
    tuner = Tuner(
        args.models,
        args.nbest,
        list(map(Path, args.tune)),
        all_features=bool(args.save_weights),
        metric=args.metric or "bleu",
        format=args.format,
        n_best=args.n_best,
        tokenized=args.tokenized,
        encoding=args.encoding,
        threads=args.threads,
        documents=args.documents,
        field=args.field,
    )
    if args.save_weights:
        tuned, outcome = tuner.all_weights()
        tuned.save(args.save_weights)
        weights, means = tuned.weights, f"the weights in {args.save_weights}"
    else:
        weight, penalty, outcome = tuner.two_weights()
        weights, means = two_weights(weight, penalty), f"--weight={weight} --length-penalty={penalty}"
    print(f"{tuner.metric.name} {outcome.before:.2f} -> {outcome.after:.2f} with {means}", file=sys.stderr)
    if outcome.cross_validated is not None and outcome.interval is not None:
        low, high = outcome.interval
        verdict = {
            Verdict.GAIN: "so the gain looks real",
            Verdict.NO_GAIN: "so no gain is shown",
            Verdict.UNFIT_REFERENCES: "which means little with these references",
        }[tuner.verdict(outcome.interval)]
        change = outcome.cross_validated - outcome.before
        print(
            f"cross-validated: {outcome.cross_validated:.2f}, a change of {change:+.2f} "
            f"(95% interval {low:+.2f} to {high:+.2f}), {verdict}",
            file=sys.stderr,
        )
    return tuner.ranked(weights, labels)


def run(args: Namespace) -> None:
    from .._rescoring.rescore import best_texts, rescore

    _check(args)
    given = {
        name: getattr(args, name)
        for name in ("weight", "length_penalty", "weights", "format", "n_best", "encoding", "threads", "documents")
    }
    settings = {name: value for name, value in given.items() if value is not None}
    segments = (
        _tuned(args)
        if args.tune
        else rescore(args.models, args.nbest, name=args.name, tokenized=args.tokenized, **settings)
    )
    for text in best_texts(segments) if args.best else map(str, segments):
        print(text, flush=True)
