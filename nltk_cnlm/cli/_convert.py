"""Change a model's layout, without its text or a refit."""

from argparse import ArgumentParser, Namespace

from .. import _core
from .._layouts import FAST, LAYOUTS
from .._progress import progress_bars
from .._trained import Trained
from . import _shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("out", metavar="OUT", help="the file to write, which may be MODEL itself")
    parser.add_argument("--layout", choices=LAYOUTS, default=FAST, help="default: %(default)s")
    _shared.add_threads_flag(parser)


def run(args: Namespace) -> None:
    trained = Trained.load(args.model)
    _shared.check_model_output(args.out, [])
    with progress_bars() as progress:
        try:
            trained.converted(args.layout, args.threads, progress).save(args.out)
        except _core.FormatError as error:
            raise _core.FormatError(f"{args.model}: {error}") from None
