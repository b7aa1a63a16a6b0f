"""Change a model's layout, without its text or a refit, or save ARPA or a KenLM binary in our format."""

import filecmp
from argparse import ArgumentParser, Namespace
from pathlib import Path

from .._methods.layouts import FAST, LAYOUTS
from .._models.opening import naming_damage, open_source
from .._text import replacing
from .._text.file_kinds import FileKind, kind_of_file
from .._util.budget import Limits
from .._util.checks import warn
from .._util.progress import progress_bars
from . import _shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("out", metavar="OUT", help="the file to write, which may be MODEL unless that is ARPA")
    parser.add_argument("--layout", choices=LAYOUTS, default=FAST, help="default: %(default)s")
    _shared.add_threads_flag(parser)
    _shared.add_memory_flags(parser)


def run(args: Namespace) -> None:
    is_binary = kind_of_file(args.model) in (FileKind.MODEL, FileKind.KENLM_BINARY)
    # A KenLM binary may be replaced only if it is the input, or a copy of that.
    is_in_place = is_binary and Path(args.out).is_file() and filecmp.cmp(args.out, args.model, shallow=False)
    output = replacing.BINARY if is_in_place else replacing.MODEL
    _shared.check_file_output(args.out, [] if is_binary else [args.model], output)
    limits = Limits(args.memory, args.temp_dir)
    if not is_binary:
        limits.refuse_memory_limit("converting ARPA, or a model that is packed or in a pipe,")
    with progress_bars() as progress:
        model = open_source(args.model, progress=progress)
        with naming_damage(args.model):
            converted = model.converted(args.layout, args.threads, progress, limits)
            converted.save(args.out, output)
    if converted.file is None:
        warn(f"{args.model} holds no list of words, so it was copied as it is; convert its ARPA file instead")
