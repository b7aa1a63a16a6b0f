"""Reads Sockeye's JSON Lines, which have a record for each input, and costs for scores."""

import json
import math
from dataclasses import dataclass, field
from typing import Any

from ..nbest import Hypothesis, Segment
from .reader import ListReader

_FEATURES = "cnlm_features"  # The key under which we add each hypothesis's features to a record.
# The keys whose lists have an item for each hypothesis, and so must be put in the new order.
_FOR_EACH_HYPOTHESIS = ("translations", "scores", "translations_factors", "alignments")
_INFINITE_COST = 1e300  # A cost of this size counts as infinite. JSON's integers may be too large for a float.


@dataclass(frozen=True)
class _Entry(Hypothesis):
    """One translation in a Sockeye record. ``position`` is its place in the lists of ``record`` as it was read."""

    record: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)
    position: int = 0

    def __str__(self) -> str:
        return str(_Record([self]))


class _Record(Segment):
    """A segment that is written back as its JSON record, with the record's lists in the new order and new costs."""

    first_id = 1

    def __str__(self) -> str:
        entries = [each for each in self if isinstance(each, _Entry)]
        record, best = dict(entries[0].record), entries[0]
        if record.get("translations"):
            for key in _FOR_EACH_HYPOTHESIS:
                if isinstance(record.get(key), list) and len(record[key]) == len(best.record["translations"]):
                    record[key] = [record[key][each.position] for each in entries]
            record["scores"] = [_with_cost(*pair) for pair in zip(record["scores"], entries, strict=True)]
            # The best hypothesis stands at the top level too, with its factors and their costs.
            of_best = {"translation": best.text}
            if (
                isinstance(factors := record.get("translations_factors"), list)
                and factors
                and isinstance(factors[0], dict)
            ):
                of_best |= factors[0]
            if isinstance(record["scores"][0], list):
                of_best |= {f"factor{i}_score": cost for i, cost in enumerate(record["scores"][0][1:], 1)}
            record |= {key: value for key, value in of_best.items() if key in record}
        if "score" in record:
            record["score"] = _with_cost(record["score"], best)
        record[_FEATURES] = [each.features for each in entries]
        return json.dumps(record, ensure_ascii=False)


def _with_cost(old: Any, entry: _Entry) -> Any:
    """Returns the score ``old``, a number or a list, with the entry's new cost.

    An infinite total leaves it as it is.
    """
    if not math.isfinite(entry.total):
        return old
    return [-entry.total, *old[1:]] if isinstance(old, list) else -entry.total


def _total_of(score: Any) -> float:
    """Returns the negated cost of a Sockeye score, or raises ValueError if the cost is not a number.

    With target factors, a score is a list that begins with the cost. The cost of an empty input is infinite.
    """
    cost = score[0] if isinstance(score, list) and score else score
    if isinstance(cost, bool) or not isinstance(cost, int | float) or cost != cost:
        raise ValueError(f"the score {str(score)[:30]} is not a number")
    return -float(cost) if abs(cost) < _INFINITE_COST else -math.inf


def _record_of(line: str) -> dict[str, Any]:
    """Parses a line of JSON, and raises ValueError unless it is an object with a translation."""
    try:
        record = json.loads(line, strict=False)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is not JSON ({error})") from None
    if not isinstance(record, dict) or not ("translations" in record or "translation" in record):
        raise ValueError("it has no translations")
    return record


class SockeyeReader(ListReader):
    looks_like = '`{"sentence_id": 1, "translations": [...], "scores": [...]}`'
    segment_type = _Record
    _records = 0

    @staticmethod
    def recognises(line: str) -> bool:
        return line.lstrip().startswith("{") and '"translation' in line and '"score' in line

    def read(self, line: str) -> list[Segment]:
        record = _record_of(line)
        self._records += 1
        if texts := record.get("translations"):
            scores = record.get("scores")
        else:
            texts, scores = [record.get("translation", "")], [record.get("score", math.inf)]
        if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
            raise ValueError("its translations are not a list of strings")
        if not isinstance(scores, list) or len(scores) != len(texts):
            raise ValueError(f"it does not have a score for each of its {len(texts)} translations")
        segment = record.get("sentence_id", self._records)
        if not isinstance(segment, int | str):
            raise ValueError("its sentence_id is neither a whole number nor a string")
        features = record.get(_FEATURES)
        if not isinstance(features, list) or len(features) != len(texts):
            features = [""] * len(texts)
        self.move_to(segment)
        self.segment += [
            _Entry(segment, text, str(features[i]), _total_of(scores[i]), record=record, position=i)
            for i, text in enumerate(texts)
        ]
        return self.finish()
