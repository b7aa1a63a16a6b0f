"""Lists the methods that the core declares, and checks and converts their options."""

import json
from collections.abc import Mapping
from typing import Any

from .. import _core
from .._util.checks import WrongTypeError
from .options import checked

METHODS = {method.name: method for method in _core.methods()}


def complete_options(method: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Checks the options given for a method, and returns all of its options, with defaults for the rest.

    Raises ValueError for an unknown method or a bad value, and WrongTypeError for an unknown option or a wrong type.
    """
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    known = {option.name: option for option in METHODS[method].options}
    for name in given.keys() - known.keys():
        offer = f"it takes {', '.join(known)}" if known else "it takes none"
        raise WrongTypeError(f"method {method!r} has no option {name!r}; {offer}")
    options = {
        name: checked(option, given.get(name, json.loads(option.default_json))) for name, option in known.items()
    }
    METHODS[method].check(for_core(options))
    return options


def option_value(text: str) -> Any:
    """Parses an option's value from the command line as JSON, or returns the text itself if it is not JSON."""
    try:
        return json.loads(text)
    except ValueError:
        return text


def for_core(options: Mapping[str, Any]) -> dict[str, list[float] | str]:
    """Returns checked options in the form that the core takes: each is a string or a flat list of floats."""
    return {name: value if isinstance(value, str) else _numbers(value) for name, value in options.items()}


def _numbers(value: Any) -> list[float]:
    """Flattens a number or nested lists of numbers into one list of floats. None gives an empty list."""
    if isinstance(value, list):
        return [number for item in value for number in _numbers(item)]
    return [] if value is None else [float(value)]
