"""The methods, and the options that each takes."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ._checks import real_number


@dataclass(frozen=True)
class Option:
    default: Any
    # Takes the option's name and a value, and returns the value in a form that JSON can hold.
    check: Callable[[str, Any], Any]
    help: str


@dataclass(frozen=True)
class Method:
    options: Mapping[str, Option] = field(default_factory=dict)
    uses_dev: bool = False
    # Whether a comparison can afford to train it at many orders.
    quick: bool = True
    not_arpa_because: str = ""


def _listed(name: str, value: Any) -> list[Any]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise TypeError(f"{name} must be a sequence, not {value!r}")
    return list(value)


def _discount_triples(name: str, value: Any) -> list[list[float]]:
    triples = [_listed(f"each entry of {name}", triple) for triple in _listed(name, value)]
    if any(len(triple) != 3 for triple in triples):
        raise ValueError(f"{name} needs three numbers (D1, D2, D3+) for each order, from unigrams up")
    return [[real_number(f"D{m}", d, 1e-6, m) for m, d in enumerate(triple, 1)] for triple in triples]


METHODS = {
    "expected": Method(uses_dev=True),
    "kn": Method(),
    "mkn": Method({"discounts": Option((), _discount_triples, "[D1, D2, D3+] for each order, from unigrams up")}),
}


def complete_options(method: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Check the options of a method, and add the defaults."""
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    known = METHODS[method].options
    for name in given.keys() - known.keys():
        offer = f"it takes {', '.join(known)}" if known else "it takes none"
        raise TypeError(f"method {method!r} has no option {name!r}; {offer}")
    return {name: option.check(name, given.get(name, option.default)) for name, option in known.items()}


def option_value(text: str) -> Any:
    """An option as typed on the command line: JSON, or else a plain string."""
    try:
        return json.loads(text)
    except ValueError:
        return text


def as_numbers(value: Any) -> Sequence[float]:
    """An option's value as the core takes it."""
    if isinstance(value, list):
        return [number for item in value for number in as_numbers(item)]
    return [] if value is None else [float(value)]
