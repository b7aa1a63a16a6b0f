"""Change a model's layout, without its text or a refit, or save ARPA as a mapped model."""

from argparse import ArgumentParser, Namespace

from .. import _core
from .._methods.layouts import FAST, LAYOUTS
from .._models.opening import open_source
from .._text.file_kinds import FileKind, kind_of_file
from .._util.budget import Limits
from .._util.progress import progress_bars
from . import _shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("out", metavar="OUT", help="the file to write, which may be MODEL if that is ours")
    parser.add_argument("--layout", choices=LAYOUTS, default=FAST, help="default: %(default)s")
    _shared.add_threads_flag(parser)
    _shared.add_memory_flags(parser)


def run(args: Namespace) -> None:
    _shared.check_file_output(args.out, [] if kind_of_file(args.model) is FileKind.MODEL else [args.model])
    limits = Limits(args.memory, args.temp_dir)
    if kind_of_file(args.model) is not FileKind.MODEL:
        limits.refuse_memory_limit("converting ARPA, or a model that is packed or in a pipe,")
    with progress_bars() as progress:
        model = open_source(args.model, progress=progress)
        try:
            model.converted(args.layout, args.threads, progress, limits).save(args.out)
        except _core.FormatError as error:
            raise _core.FormatError(f"{args.model}: {error}") from None
