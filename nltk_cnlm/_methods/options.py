"""Checks the value of a method's option, by the kind that the core declares for that option."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from .._core import MAX_ORDER, Option
from .._util.checks import WrongTypeError, real_number, whole_number

_LEAST_DISCOUNT = 1e-6  # A discount of 0 would leave no probability for unseen words.


def _whole(option: Option, value: Any) -> int:
    return whole_number(option.name, value, int(option.least), int(option.most))


def _real(option: Option, value: Any) -> float:
    return real_number(option.name, value, option.least, option.most)


def _switch(option: Option, value: Any) -> bool:
    if value not in (True, False):
        raise WrongTypeError(f"{option.name} must be true or false, not {value!r}")
    return bool(value)


def _choice(option: Option, value: Any) -> str:
    if value not in option.choices:
        raise ValueError(f"unknown {option.name} {value!r}; choose from {', '.join(option.choices)}")
    return str(value)


def _listed(name: str, value: Any) -> list[Any]:
    """Returns a sequence as a list. Raises WrongTypeError for a string, or for a value that is not iterable."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise WrongTypeError(f"{name} must be a sequence, not {value!r}")
    return list(value)


def _by_depth(option: Option, value: Any) -> list[float]:
    """Checks one number, or a list with a number for each context length from the root's, and returns a list."""
    values = _listed(option.name, value) if isinstance(value, Iterable) else [value]
    if not 1 <= len(values) <= MAX_ORDER:
        raise ValueError(f"{option.name} needs from 1 to {MAX_ORDER} numbers, one for each depth")
    return [_real(option, each) for each in values]


def _gamma_prior(option: Option, value: Any) -> list[float]:
    """Checks the shape and the rate of a gamma prior, and returns them as a list."""
    if len(values := _listed(option.name, value)) != 2:
        raise ValueError(f"{option.name} needs two numbers: the shape and the rate")
    return [_real(option, each) for each in values]


def _discounts_by_order(option: Option, value: Any) -> list[list[float]]:
    """Checks modified Kneser-Ney's three discounts for each order. The discount for a count of m is at most m."""
    triples = [_listed(f"each entry of {option.name}", triple) for triple in _listed(option.name, value)]
    if any(len(triple) != 3 for triple in triples):
        raise ValueError(f"{option.name} needs three numbers (D1, D2, D3+) for each order, from unigrams up")
    return [[real_number(f"D{m}", d, _LEAST_DISCOUNT, m) for m, d in enumerate(triple, 1)] for triple in triples]


class _Kind(NamedTuple):
    """How the options of one kind are checked, and what stands for their value in a flag's help."""

    check: Callable[[Option, Any], Any]
    placeholder: str


_KINDS = {
    "whole": _Kind(_whole, "N"),
    "real": _Kind(_real, "NUMBER"),
    "switch": _Kind(_switch, ""),
    "choice": _Kind(_choice, ""),
    "by_depth": _Kind(_by_depth, "[ROOT,DEPTH1,...]"),
    "gamma_prior": _Kind(_gamma_prior, "[SHAPE,RATE]"),
    "discounts_by_order": _Kind(_discounts_by_order, "[[D1,D2,D3+],...]"),
}


def checked(option: Option, value: Any) -> Any:
    """Checks a value of an option, and returns it in a form that JSON can hold.

    None is allowed only where it is the default. Raises ValueError or WrongTypeError.
    """
    return None if value is None and option.default_json == "null" else _KINDS[option.kind].check(option, value)


def placeholder(option: Option) -> str:
    """Returns what stands for an option's value in its flag's help, such as ``N`` or ``{a,b}``."""
    return f"{{{','.join(option.choices)}}}" if option.choices else _KINDS[option.kind].placeholder
