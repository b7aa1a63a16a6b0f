"""Nematus. Its older versions write costs, and its newer ones log probabilities."""

from dataclasses import replace

from ..nbest import AroundScore, Segment, as_number, fields_of, id_of, joined, score_of
from .reader import ListReader, OutOfPlaceError


class NematusReader(ListReader):
    looks_like = "`id ||| text ||| cost`"
    _has_costs: bool | None = None

    @staticmethod
    def recognises(line: str) -> bool:
        fields = fields_of(line)
        return len(fields) == 3 and as_number(fields[2]) is not None

    def read(self, line: str) -> list[Segment]:
        fields = fields_of(line)
        if len(fields) != 3:
            raise ValueError(f"it has {len(fields)} fields rather than 3")
        segment, text, score = fields
        return self.add(AroundScore(id_of(segment), text, "", score_of(score), around=(joined(segment, text, ""), "")))

    def finish(self) -> list[Segment]:
        scores = [hypothesis.total for hypothesis in self.segment]
        if self._has_costs is None and any(scores):
            self._has_costs = max(scores) > 0 or scores != sorted(scores, reverse=True)
            is_certain = not self._has_costs or min(scores) >= 0
        else:
            is_certain = True
        # Other programs write three fields too, but a list that has its best first tells which way is better.
        if not self.was_named and not (is_certain and scores == sorted(scores, reverse=not self._has_costs)):
            raise OutOfPlaceError(
                f"segment {self.segment[0].segment} does not show whether lower scores are better; if they are, give "
                "--format nematus, and if not, add a field for features, as in `id ||| text ||| ||| score`"
            )
        if self._has_costs is not False:
            self.segment[:] = [_as_cost(each) for each in self.segment if isinstance(each, AroundScore)]
        return super().finish()


def _as_cost(hypothesis: AroundScore) -> AroundScore:
    return replace(hypothesis, total=-hypothesis.total, is_cost=True)
