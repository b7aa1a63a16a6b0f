"""Writes JSON that every parser accepts. Python's own spellings of infinity and NaN are not JSON."""

import json
import math
import sys
from typing import Any


def as_json(value: Any, **settings: Any) -> str:
    """Returns ``json.dumps(value, **settings)``, but with null for NaN and the largest float for an infinity.

    The largest float keeps the infinity's sign, so values still sort rightly.

    >>> as_json({"a": [-math.inf, math.nan]})
    '{"a": [-1.7976931348623157e+308, null]}'
    """
    return json.dumps(_finite(value), allow_nan=False, **settings)


def _finite(value: Any) -> Any:
    """Returns a copy of a nested value in which NaN is None, and an infinity is the largest float of its sign."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_finite, value))
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else math.copysign(sys.float_info.max, value)
    return value
