"""Checks arguments and optional packages, and raises errors and warnings that say what to do."""

import math
import numbers
import os
import sys
import warnings
from collections.abc import Iterable, Mapping, Set
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from . import system
from .containers import cores_in_groups

Item = TypeVar("Item")

_MOST_THREADS = 256  # A request for more threads is cut to this number, without an error.


class WrongTypeError(TypeError):
    """Raised when the user gives a value of the wrong type. ``cnlm`` reports any other TypeError as a bug of ours."""


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    """Returns ``value`` as an int, after checking that it is an integer from ``least`` to ``most``, inclusive.

    Raises WrongTypeError for any other type, bool included, and ValueError if it is out of range. The message calls the
    value ``name``.
    """
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise WrongTypeError(f"{name} must be a whole number, not {value!r}")
    if not least <= int(value) <= most:
        wanted = f"at least {least}" if most == math.inf else f"from {least} to {most}"
        raise ValueError(f"{name} must be {wanted}, not {value}")
    return int(value)


def real_number(name: str, value: object, least: float = -math.inf, most: float = math.inf) -> float:
    """Returns ``value`` as a float, after checking that it is a finite number from ``least`` to ``most``, inclusive.

    Raises WrongTypeError or ValueError, as ``whole_number`` does.
    """
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise WrongTypeError(f"{name} must be a number, not {value!r}")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value}")
    if not least <= float(value) <= most:
        raise ValueError(f"{name} must be from {least:g} to {most:g}, not {value}")
    return float(value)


def in_order(name: str, items: Iterable[Item]) -> list[Item]:
    """Returns the items as a list. Raises WrongTypeError for a set, a mapping, or anything that is not iterable."""
    if not isinstance(items, Iterable) or isinstance(items, Mapping | Set):
        raise WrongTypeError(f"{name} must be a list, not of type {type(items).__name__}")
    return list(items)


@cache
def _quota_of_cores() -> float:
    """Returns the container's quota of processor time, in cores, or infinity. It is read only once."""
    return cores_in_groups(system.ROOT)


def thread_count(threads: int | None) -> int:
    """Checks the user's ``threads``, and returns the number of threads to run, at most ``_MOST_THREADS``.

    None means every core that this process may use, within its container's quota.
    """
    if threads is None:
        threads = math.ceil(min(system.usable_cores(), _quota_of_cores()))
    return min(whole_number("threads", threads, 1), _MOST_THREADS)


def warn(message: str) -> None:
    """Issues a UserWarning that is attributed to the line that called into this package."""
    package = str(Path(__file__).parent.parent) + os.sep
    frame, level = sys._getframe(), 1  # noqa: SLF001
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def missing_extra(package: str, extra: str, purpose: str) -> ImportError:
    """Returns an error to raise, which says that ``purpose`` needs an optional package, and how to install it."""
    return ImportError(
        f"{purpose} needs the {package} package; install it with `pip install {package}`, "
        f"or as the extra nltk-cnlm[{extra}]"
    )


def import_extra(module: str, extra: str, purpose: str, package: str | None = None) -> ModuleType:
    """Imports and returns an optional module, or raises the ImportError of ``missing_extra``.

    ``extra`` is the extra of nltk-cnlm that installs the module, and ``purpose`` names the feature that needs it.
    ``package`` is the name to give pip, if that is not the module's top-level name.
    """
    try:
        return import_module(module)
    except ImportError as error:
        raise missing_extra(package or module.partition(".")[0], extra, purpose) from error
