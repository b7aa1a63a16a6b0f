"""Train our methods, and measure them beside KenLM on the same tokens."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from typing import TYPE_CHECKING

from .._util.paths import check_standard_input, is_standard_output
from .._util.strict_json import as_json
from . import _shared

if TYPE_CHECKING:
    from .._comparison.results import ComparedModel, Comparison

_HEAD = ("model", "order", "perplexity", "with unk", "change (95% interval)", "mass", "MB", "training", "tokens/s")
_VISIBLE_MASS_RANGE = 0.005  # The range of the total mass is printed if it is wide enough to show in two decimals.


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--train", required=True, metavar="TEXT")
    parser.add_argument("--test", required=True, metavar="TEXT")
    parser.add_argument(
        "--kenlm", action="append", default=[], metavar="FILE", help="repeatable; the first is the baseline"
    )
    parser.add_argument("--method", action="append", help="repeatable; options go as in mkn:order=5")
    parser.add_argument("-o", "--order", type=int, help="default: infinite for our methods, 5 for the baseline")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--plot", metavar="FILE", help="draw perplexity against order, and gain by context length")
    parser.add_argument("--seed", type=int, default=0, help="for the bootstrap and the sampled contexts")
    _shared.add_tokenizer_flags(parser)
    _shared.add_reader_flags(parser)
    _shared.add_threads_flag(parser)


def _cells(model: "ComparedModel", is_baseline: bool) -> list[str]:
    """Formats one model's entry in the report, as a cell for each column of ``_HEAD``."""
    (low, high), (least, most) = model["change_interval"], model["mass_range"]
    return [
        model["name"],
        str(model["order"] or "inf"),
        f"{model['perplexity']:.2f}",
        f"{model['perplexity_with_unknown']:.2f}",
        "baseline" if is_baseline else f"{model['change']:+.1%} ({low:+.1%}, {high:+.1%})",
        f"{model['mass']:.4f}" + (f" ({least:.2f} to {most:.2f})" if most - least > _VISIBLE_MASS_RANGE else ""),
        f"{model['bytes'] / 1e6:.2f}",
        "-" if model["training_seconds"] is None else f"{model['training_seconds']:.1f} s",
        f"{model['tokens_per_second']:,.0f}",
    ]


def _print_table(report: "Comparison") -> None:
    """Prints the report of ``compare`` for people to read: facts about the texts, and then a line for each model."""
    print(f"Baseline: {report['baseline']}.")
    for model in report["models"]:
        if model["timed_with"] == "kenlm":
            print(f"{model['name']} was timed with the kenlm package.")
        elif model["training_seconds"] is None or model["name"].startswith("lmplz"):
            print(f"{model['name']} was timed with nltk-cnlm, not with the kenlm package.")
    unknown = report["models"][0]["unknown"]
    print(f"Test text: {report['sentences']:,} sentences, {report['tokens']:,} tokens, {unknown:,} unknown.")
    print(
        f"Copied from the training text, which flatters long contexts: {report['copied_share']:.0%} of the tokens, "
        f"{report['copied_sentences']:,} whole sentences."
    )
    print(f"Repeated within the training text: about {report['repeated_share']:.0%} of its tokens.\n")
    rows = [list(_HEAD), *(_cells(model, number == 0) for number, model in enumerate(report["models"]))]
    rows += (_cells(row | {"name": row["name"] + " (more context)"}, False) for row in report["with_documents"])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        print(name.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), sep="  ")


def run(args: Namespace) -> None:
    from .._comparison import compare, plot

    check_standard_input([args.train, args.test])
    if args.plot:
        _shared.check_file_output(args.plot, [args.train, args.test, *args.kenlm], plot.OUTPUT)
    figure = plot.new_figure(args.plot) if args.plot else None
    report = compare(
        args.train,
        args.test,
        methods=args.method,
        kenlm=args.kenlm,
        order=args.order,
        orders=plot.ORDERS if args.plot else (),
        tokenizer=_shared.tokenizer_from(args),
        encoding=args.encoding,
        field=args.field,
        threads=args.threads,
        seed=args.seed,
    )
    with redirect_stdout(sys.stderr if args.plot and is_standard_output(args.plot) else sys.stdout):
        if args.json:
            print(as_json(report, indent=2))
        else:
            _print_table(report)
    if args.plot:
        plot.draw(figure, report, args.plot)
