"""Write a model as ARPA, for decoders that link KenLM."""

from argparse import ArgumentParser, Namespace

from .._models.export import export_arpa
from .._models.opening import open_trained
from .._models.refusals import Ability
from .._text.file_kinds import FileKind
from .._util.paths import check_output, check_redirection


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "arpa", metavar="ARPA", help="compressed if it ends in .gz, .bz2, .xz or .zst; - is standard output"
    )
    parser.add_argument("-o", "--order", type=int, help="estimate again at this order; an infinite model needs it")


def run(args: Namespace) -> None:
    trained = open_trained(args.model, Ability.EXPORT)
    if args.arpa == "-":
        check_redirection([args.model])
    else:
        check_output(args.arpa, [args.model])
    export_arpa(trained, args.arpa, args.order, keep=[FileKind.TEXT])
