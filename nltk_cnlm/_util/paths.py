"""Checks the paths of inputs and outputs, before any long work."""

import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from . import system
from .output import StrPath, descriptor_named

Paths = StrPath | Iterable[StrPath]


def existing_paths(paths: Paths) -> list[StrPath]:
    """Returns one path or several as a list, and raises OSError if any is missing. ``-`` is standard input.

    They are all checked at once, so that a mistyped name is reported before the files ahead of it are read.
    """
    listed = [paths] if isinstance(paths, str | bytes | os.PathLike) else list(paths)
    for path in listed:
        if os.fspath(path) != "-":
            os.stat(path)  # noqa: PTH116
    return listed


def _refuse_if_input(output: os.stat_result, name: str, inputs: Iterable[str]) -> None:
    """Raises ValueError if the output is a regular file that is also an input. The message calls it ``name``."""
    for source in inputs:
        with suppress(OSError):  # A missing input is reported where it is opened.
            status = system.status_of(system.STANDARD_INPUT) if source == "-" else os.stat(source)  # noqa: PTH116
            if stat.S_ISREG(output.st_mode) and os.path.samestat(output, status):
                raise ValueError(f"{name} is also an input, and would be overwritten; choose another output path")


def check_standard_input(inputs: Iterable[str | None]) -> None:
    """Raises ValueError if a command's inputs name standard input, ``-``, more than once."""
    if list(inputs).count("-") > 1:
        raise ValueError("standard input can be read only once; give the others as files")


def check_redirection(inputs: Iterable[str]) -> None:
    """Raises ValueError if standard output goes to one of the inputs.

    A command such as `cnlm score model text >> text` would never end.
    """
    with suppress(OSError):
        _refuse_if_input(system.status_of(sys.stdout.fileno()), "the file that standard output goes to", inputs)


def is_standard_output(output: str) -> bool:
    """Whether the path ``output`` is the file that standard output goes to, as /dev/stdout is."""
    try:
        return os.path.samestat(Path(output).stat(), system.status_of(sys.stdout.fileno()))
    except OSError:
        return False


def check_output(output: str, inputs: Iterable[str]) -> None:
    """Raises ValueError if the path ``output`` cannot be written, or is one of the inputs. Call it before long work."""
    path = Path(output)
    if output == "-":
        raise ValueError("this cannot go to standard output; give the name of a file")
    if not output:
        raise ValueError("the output is named '', which is empty; give the name of a file")
    if path.is_dir() or output.endswith(os.sep):
        raise ValueError(f"{output} is a folder; give the name of a file")
    if path.exists():
        _refuse_if_input(path.stat(), output, inputs)
    if (descriptor := descriptor_named(path)) is not None:
        if not path.exists() or system.is_read_only(descriptor):
            raise ValueError(f"cannot write {output}: it is not open for writing; choose another output")
    elif path.is_file() or not path.exists():
        folder = Path(os.path.realpath(path)).parent
        if not folder.is_dir():
            raise ValueError(f"cannot write {output}: the folder {folder} does not exist; create it first")
        if not system.can_write(folder):
            raise ValueError(f"cannot write {output}: the folder {folder} is not writable; choose another")
