"""Reads Joshua's lists that have the source before each hypothesis. Without the source, they are in Moses's format."""

import math
import re

from ..nbest import Segment, as_number, fields_of, id_of, joined, score_of
from .moses import _WithLead, is_marians_field
from .reader import ListReader

_has_joshuas_features = re.compile(r"(^| )(tm_\w+|lm_\d+)=").search
_is_alignment = re.compile(r"\d+-\d+( \d+-\d+)*").fullmatch


class JoshuaReader(ListReader):
    looks_like = "`id ||| source ||| text ||| features ||| total`"

    @staticmethod
    def recognises(line: str) -> bool:
        """Returns whether a line has Joshua's five fields, and not Marian's five, whose third is an alignment."""
        fields = fields_of(line)
        if len(fields) < 5 or as_number(fields[3]) is not None or as_number(fields[4]) is None:
            return False
        if _has_joshuas_features(fields[3]):
            return not _is_alignment(fields[2])
        return "=" in fields[3] and not is_marians_field(fields[2])

    def read(self, line: str) -> list[Segment]:
        if len(fields := fields_of(line)) < 5:
            raise ValueError(f"it has {len(fields)} of the 5 fields")
        segment, _, text, features, score, *extra = fields
        if (total := score_of(score)) == math.inf:
            raise ValueError(f"the total {score!r} is not a number")
        return self.add(_WithLead(id_of(segment), text, features, total, tuple(extra), joined(*fields[:3])))
