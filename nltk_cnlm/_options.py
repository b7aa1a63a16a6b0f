"""Checks for the values of the methods' options."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ._checks import real_number, whole_number
from ._core import MAX_ORDER

# Takes an option's name and a value, and returns the value in a form that JSON can hold.
Check = Callable[[str, Any], Any]


def whole(least: int, most: int) -> Check:
    return lambda name, value: whole_number(name, value, least, most)


def real(least: float, most: float) -> Check:
    return lambda name, value: real_number(name, value, least, most)


def optional(check: Check) -> Check:
    return lambda name, value: None if value is None else check(name, value)


def one_of(choices: tuple[str, ...]) -> Check:
    def check(name: str, value: Any) -> Any:
        if value not in choices:
            raise ValueError(f"unknown {name} {value!r}; choose from {', '.join(choices)}")
        return value

    return check


def switch(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise TypeError(f"{name} must be true or false, not {value!r}")
    return bool(value)


def _listed(name: str, value: Any) -> list[Any]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise TypeError(f"{name} must be a sequence, not {value!r}")
    return list(value)


def by_depth(least: float, most: float) -> Check:
    """One number, or one for each depth from the root."""

    def check(name: str, value: Any) -> list[float]:
        values = _listed(name, value) if isinstance(value, Iterable) else [value]
        if not 1 <= len(values) <= MAX_ORDER:
            raise ValueError(f"{name} needs from 1 to {MAX_ORDER} numbers, one for each depth")
        return [real_number(name, each, least, most) for each in values]

    return check


def gamma_prior(name: str, value: Any) -> list[float]:
    if len(values := _listed(name, value)) != 2:
        raise ValueError(f"{name} needs two numbers: the shape and the rate")
    return [real_number(name, each, 1e-3, 1e3) for each in values]


def discount_triples(name: str, value: Any) -> list[list[float]]:
    triples = [_listed(f"each entry of {name}", triple) for triple in _listed(name, value)]
    if any(len(triple) != 3 for triple in triples):
        raise ValueError(f"{name} needs three numbers (D1, D2, D3+) for each order, from unigrams up")
    return [[real_number(f"D{m}", d, 1e-6, m) for m, d in enumerate(triple, 1)] for triple in triples]


def require_new_tables(options: Mapping[str, Any]) -> None:
    discounts, concentrations = options["discounts"], options["concentrations"]
    for depth in range(MAX_ORDER if discounts and concentrations else 0):
        if not any(values[min(depth, len(values) - 1)] for values in (discounts, concentrations)):
            raise ValueError(
                f"depth {depth} has neither a discount nor a concentration, so new words would be impossible; raise one"
            )
