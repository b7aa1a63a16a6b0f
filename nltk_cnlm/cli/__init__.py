"""Implements the ``cnlm`` command. Its flags are public; the names in this package are not.

Each of ``_COMMANDS`` has a module of its name, after an underscore. The module's docstring is the command's help,
``configure(parser)`` adds its arguments, and ``run(args)`` carries it out. It may also have ``prepared(arguments)``,
which rewrites the arguments before they are parsed.
"""

import argparse
import io
import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import Any, NoReturn

from .._util import system
from .._util.caller import as_command
from .._util.checks import WrongTypeError

_TRACEBACK_VARIABLE = "CNLM_TRACEBACK"
_KILLED_STATUS = 128  # As in a shell, the exit status after a signal is this plus the signal's number.
_COMMANDS = (
    *("train", "query", "score", "compare", "rescore"),
    *("find", "explain", "overlap", "counts"),
    *("export", "mix", "convert"),
    *("run", "lmplz", "build_binary", "filter", "bin"),
    *("vocab", "generate", "info", "demo"),
)


def _module_of(command: str) -> ModuleType:
    """Imports a command's module. Importing them all would cost every command time and memory."""
    return import_module(f"._{command}", __name__)


class _Parser(argparse.ArgumentParser):
    """An argument parser that takes no abbreviated flags, and reports a mistake in one line."""

    def __init__(self, **settings: Any) -> None:
        # An abbreviation would stop working when a later release adds a flag that begins alike.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        if message.endswith("expected one argument"):
            message += " (join a value that begins with - to its flag with =)"
        self.exit(2, f"{self.prog}: error: {message}; see `{self.prog} --help`\n")


class _ShowVersion(argparse.Action):
    """Prints the version and exits. The version is looked up only then, since that needs a slow import."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print("cnlm", version("nltk-cnlm"))
        parser.exit()


def _parse(argv: list[str]) -> argparse.Namespace:
    """Parses a command line, without the program's name. It exits after printing help or a mistake."""
    parser = _Parser(prog="cnlm", description="Train and use infinite-order language models.")
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name in argv[:1] if argv and argv[0] in _COMMANDS else _COMMANDS:
        module = _module_of(name)
        module.configure(commands.add_parser(name, help=module.__doc__, description=module.__doc__))
    if not argv or argv[0] not in _COMMANDS or argv[0] == "run":
        return parser.parse_args(argv)
    # Only a command's own parser lets flags stand between its file names.
    command: _Parser = commands.choices[argv[0]]
    arguments = getattr(_module_of(argv[0]), "prepared", list)(argv[1:])
    return command.parse_intermixed_args(arguments, argparse.Namespace(command=argv[0]))


def _describe(error: Exception) -> str:
    """Returns a one-line message for an error. A type that bad input cannot cause is reported as our bug."""
    if isinstance(error, OSError) and error.strerror:
        name = None if error.filename is None else os.fsdecode(error.filename) or "''"
        return f"{name}: {error.strerror}" if name else error.strerror
    if isinstance(error, MemoryError):
        return "out of memory; use less text, or a machine with more memory"
    message = " ".join(str(error).splitlines())
    if isinstance(error, ImportError | OSError | ValueError | WrongTypeError):
        return message
    return (
        f"{type(error).__name__}: {message}; this is a bug in nltk-cnlm, so please report it, "
        f"with the traceback that you get by setting {_TRACEBACK_VARIABLE}=1"
    )


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    """Prints a warning as one line on standard error, in place of ``warnings.showwarning``."""
    print(f"cnlm: warning: {message}", file=sys.stderr)


def _drop_unwritable_output() -> None:
    """Flushes standard output, and points it at the null device if that fails.

    Python flushes once more as it exits, and would otherwise print a second error.
    """
    try:
        sys.stdout.flush()
    except OSError:
        system.redirect_to_null(sys.stdout)


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command that ``argv`` names, by default ``sys.argv[1:]``, and returns the exit status.

    An error is printed as one line, and gives 1. Ctrl-C gives 130, and a closed output pipe 0. Help, a mistake in the
    arguments, SIGTERM and SIGHUP raise SystemExit. It sets signal handlers, so it must run on the main thread.
    """
    args = _parse(list(sys.argv[1:] if argv is None else argv))
    if sys.stdout is None:  # The command was started with standard output closed, so what it prints is dropped.
        sys.stdout = io.TextIOWrapper(io.BytesIO())
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    # Turn these signals into SystemExit, so that scratch files and a half-written model are still removed.
    for kill in (system.SIGTERM, system.SIGHUP):
        if not system.is_signal_ignored(kill):  # A signal that is ignored, as SIGHUP is under nohup, stays ignored.
            system.handle_signal(kill, lambda number: sys.exit(_KILLED_STATUS + number))
    try:
        with as_command(), warnings.catch_warnings():
            warnings.showwarning = _show_warning
            _module_of(args.command).run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        _drop_unwritable_output()
    except KeyboardInterrupt:
        return _KILLED_STATUS + system.SIGINT
    except Exception as error:
        _drop_unwritable_output()
        if os.environ.get(_TRACEBACK_VARIABLE):
            traceback.print_exc()
        print(f"cnlm {args.command}: error: {_describe(error)}", file=sys.stderr)
        return 1
    return 0
