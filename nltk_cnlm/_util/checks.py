"""Checks of arguments and of the environment, with messages that say what to do."""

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

_MOST_THREADS = 256


class WrongTypeError(TypeError):
    """The user gave a value of the wrong type. Under ``cnlm``, any other TypeError is a bug of ours."""


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise WrongTypeError(f"{name} must be a whole number, not {value!r}")
    if not least <= int(value) <= most:
        wanted = f"at least {least}" if most == math.inf else f"from {least} to {most}"
        raise ValueError(f"{name} must be {wanted}, not {value}")
    return int(value)


def real_number(name: str, value: object, least: float = -math.inf, most: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise WrongTypeError(f"{name} must be a number, not {value!r}")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value}")
    if not least <= float(value) <= most:
        raise ValueError(f"{name} must be from {least:g} to {most:g}, not {value}")
    return float(value)


def in_order(name: str, items: Iterable[Item]) -> list[Item]:
    if not isinstance(items, Iterable) or isinstance(items, Mapping | Set):
        raise WrongTypeError(f"{name} must be a list, not of type {type(items).__name__}")
    return list(items)


@cache
def _quota_of_cores() -> float:
    return cores_in_groups(system.ROOT)


def thread_count(threads: int | None) -> int:
    """None means every core that this process may use, within its container's quota."""
    if threads is None:
        threads = math.ceil(min(system.usable_cores(), _quota_of_cores()))
    return min(whole_number("threads", threads, 1), _MOST_THREADS)


def warn(message: str) -> None:
    """Points at the line that called into this package."""
    package = str(Path(__file__).parent.parent) + os.sep
    frame, level = sys._getframe(), 1  # noqa: SLF001
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def missing_extra(package: str, extra: str, purpose: str) -> ImportError:
    return ImportError(
        f"{purpose} needs the {package} package; install it with `pip install {package}`, "
        f"or as the extra nltk-cnlm[{extra}]"
    )


def import_extra(module: str, extra: str, purpose: str, package: str | None = None) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        raise missing_extra(package or module.partition(".")[0], extra, purpose) from error
