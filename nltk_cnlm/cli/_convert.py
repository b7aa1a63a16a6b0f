"""Change a model's layout, without its text or a refit."""

from argparse import ArgumentParser, Namespace

from .. import _core
from .._models.layouts import FAST, LAYOUTS
from .._models.opening import open_trained
from .._models.refusals import Ability
from .._util.progress import progress_bars
from . import _shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("out", metavar="OUT", help="the file to write, which may be MODEL itself")
    parser.add_argument("--layout", choices=LAYOUTS, default=FAST, help="default: %(default)s")
    _shared.add_threads_flag(parser)


def run(args: Namespace) -> None:
    trained = open_trained(args.model, Ability.CONVERT)
    _shared.check_model_output(args.out, [])
    with progress_bars() as progress:
        try:
            trained.converted(args.layout, args.threads, progress).save(args.out)
        except _core.FormatError as error:
            raise _core.FormatError(f"{args.model}: {error}") from None
