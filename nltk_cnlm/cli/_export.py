"""Write a model as ARPA, for decoders that link KenLM."""

from argparse import ArgumentParser, Namespace

from .._export import export_arpa
from .._trained import Trained
from . import _shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "arpa", metavar="ARPA", help="compressed if it ends in .gz, .bz2, .xz or .zst; - is standard output"
    )
    parser.add_argument("-o", "--order", type=int, help="estimate again at this order; an infinite model needs it")


def run(args: Namespace) -> None:
    trained = Trained.load(args.model)
    if args.arpa == "-":
        _shared.check_redirection([args.model])
    else:
        _shared.check_model_output(args.arpa, [args.model])
    export_arpa(trained, args.arpa, args.order)
