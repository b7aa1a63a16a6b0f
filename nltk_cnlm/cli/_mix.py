"""Interpolate models, KenLM's too, into one file."""

import sys
from argparse import ArgumentParser, Namespace

from .._training.mixing import mix_models
from .._util.paths import check_standard_input, is_standard_output
from .._util.progress import progress_bars
from . import _shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("models", nargs="+", metavar="MODEL", help="ours, ARPA or KenLM binaries")
    parser.add_argument("--model", required=True, metavar="OUT", help="the file to write")
    weighting = parser.add_mutually_exclusive_group()
    weighting.add_argument("--dev", metavar="TEXT", help="held-out text to fit the weights on")
    weighting.add_argument("--weights", nargs="+", type=float, metavar="W", help="one for each model; default: equal")
    _shared.add_reader_flags(parser)
    _shared.add_tokenizer_flags(
        parser.add_argument_group("for models of tokenised text, such as KenLM's"), "the models'"
    )
    _shared.add_threads_flag(parser)


def run(args: Namespace) -> None:
    inputs = [*args.models, *filter(None, [args.dev, args.pieces])]
    check_standard_input(inputs)
    _shared.check_file_output(args.model, inputs)
    tokenizer, reader = _shared.given_tokenizer(args), _shared.reader_from(args)
    with progress_bars() as progress:
        mixture = mix_models(args.models, args.dev, args.weights, tokenizer, reader, args.threads, progress)
    report = sys.stderr if is_standard_output(args.model) else sys.stdout
    mixture.save(args.model)
    print("weights:", *(f"{part.weight:.4g}" for part in mixture.parts), file=report)
