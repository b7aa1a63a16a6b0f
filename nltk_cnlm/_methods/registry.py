"""The methods and their options, as the core declares them."""

import json
from collections.abc import Mapping
from typing import Any

from .. import _core
from .._util.checks import WrongTypeError
from .options import checked

METHODS = {method.name: method for method in _core.methods()}


def complete_options(method: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Check the options of a method, and add the defaults."""
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    known = {option.name: option for option in METHODS[method].options}
    for name in given.keys() - known.keys():
        offer = f"it takes {', '.join(known)}" if known else "it takes none"
        raise WrongTypeError(f"method {method!r} has no option {name!r}; {offer}")
    options = {name: checked(option, given.get(name, json.loads(option.fallback))) for name, option in known.items()}
    METHODS[method].check(for_core(options))
    return options


def option_value(text: str) -> Any:
    """An option as typed on the command line: JSON, or else a plain string."""
    try:
        return json.loads(text)
    except ValueError:
        return text


def for_core(options: Mapping[str, Any]) -> dict[str, list[float] | str]:
    return {name: value if isinstance(value, str) else _numbers(value) for name, value in options.items()}


def _numbers(value: Any) -> list[float]:
    if isinstance(value, list):
        return [number for item in value for number in _numbers(item)]
    return [] if value is None else [float(value)]
