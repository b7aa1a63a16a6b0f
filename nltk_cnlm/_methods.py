"""The methods, and the options that each takes."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from . import _options


@dataclass(frozen=True)
class Option:
    default: Any
    check: _options.Check
    help: str


@dataclass(frozen=True)
class Method:
    options: Mapping[str, Option] = field(default_factory=dict)
    uses_dev: bool = False
    has_fast_layout: bool = False
    # Whether a comparison can afford to train it at many orders.
    quick: bool = True
    not_arpa_because: str = ""
    # Checks the options against each other.
    check: Callable[[Mapping[str, Any]], None] = lambda options: None
    default_order: Callable[[Mapping[str, Any]], int | None] = lambda options: None


_SAMPLED = "it averages over sampled seatings, which no set of backoff weights can express"
_SEED = Option(0, _options.whole(0, 2**32 - 1), "of the random numbers")
_PRIOR = Option((1, 1), _options.gamma_prior, "[shape, rate] of the Gamma prior on concentrations")
_MOST_SWEEPS = 1_000_000
_BACKOFFS = ("learned", "ngram", "limited", "full")  # In the core's order.

METHODS = {
    "expected": Method(uses_dev=True, has_fast_layout=True),
    "kn": Method(has_fast_layout=True),
    "mkn": Method(
        {"discounts": Option((), _options.discount_triples, "[D1, D2, D3+] for each order, from unigrams up")},
        has_fast_layout=True,
    ),
    "branch": Method(
        {
            "samples": Option(20, _options.whole(1, _MOST_SWEEPS), "to average for each query"),
            "burn_in": Option(0, _options.whole(0, _MOST_SWEEPS), "sweeps before the first sample"),
            "max_tables": Option(10, _options.whole(1, 100), "for one word in one context; the paper's M"),
            "prior": _PRIOR,
            "concentration": Option(None, _options.optional(_options.real(0, 1e9)), "fixes every concentration"),
            "seed": _SEED,
            "normalize": Option(False, _options.switch, "divide by the sum over the vocabulary, which is very slow"),
            "restart": Option(False, _options.switch, "begin every sample from the Kneser-Ney seating"),
            "raw_top": Option(False, _options.switch, "give the longest matched context raw counts"),
        },
        quick=False,
        not_arpa_because=_SAMPLED,
    ),
    "gibbs": Method(
        {
            "samples": Option(5, _options.whole(1, _MOST_SWEEPS), "to save and average"),
            "burn_in": Option(20, _options.whole(0, _MOST_SWEEPS), "sweeps before those that lead to samples"),
            "thin": Option(3, _options.whole(1, _MOST_SWEEPS), "sweeps for each sample"),
            "prior": _PRIOR,
            "discounts": Option(None, _options.optional(_options.by_depth(0, 0.999999)), "fixes them, by depth"),
            "concentrations": Option(None, _options.optional(_options.by_depth(0, 1e9)), "fixes them, by depth"),
            "seed": _SEED,
        },
        quick=False,
        not_arpa_because=_SAMPLED,
        check=_options.require_new_tables,
    ),
    "skipgram": Method(
        {
            "backoff": Option("learned", _options.one_of(_BACKOFFS), f"one of {', '.join(_BACKOFFS)}"),
            "patterns": Option(5, _options.whole(0, 21), "how many to use, best first; more is larger and slower"),
            "classes": Option(
                None, _options.optional(_options.whole(0, 4096)), "0 for none; by default, to suit the text"
            ),
            "window": Option(32, _options.whole(0, 254), "earlier words of the sentence to look for repeats in"),
            "min_word_count": Option(1, _options.whole(1, 2**31), "rarer words become the unknown word"),
            "min_pattern_count": Option(1, _options.whole(1, 2**31), "rarer patterns are dropped"),
        },
        uses_dev=True,
        quick=False,
        not_arpa_because="it mixes contexts with skips and classes, and ARPA has only contiguous n-grams",
        default_order=lambda options: None if options["backoff"] == "learned" else 4,
    ),
}


def complete_options(method: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Check the options of a method, and add the defaults."""
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    known = METHODS[method].options
    for name in given.keys() - known.keys():
        offer = f"it takes {', '.join(known)}" if known else "it takes none"
        raise TypeError(f"method {method!r} has no option {name!r}; {offer}")
    options = {name: option.check(name, given.get(name, option.default)) for name, option in known.items()}
    METHODS[method].check(options)
    return options


def option_value(text: str) -> Any:
    """An option as typed on the command line: JSON, or else a plain string."""
    try:
        return json.loads(text)
    except ValueError:
        return text


def as_numbers(value: Any) -> Sequence[float]:
    """An option's value as the core takes it."""
    if isinstance(value, str):
        return [_BACKOFFS.index(value)]
    if isinstance(value, list):
        return [number for item in value for number in as_numbers(item)]
    return [] if value is None else [float(value)]
