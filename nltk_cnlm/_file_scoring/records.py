"""Scores of JSON Lines records: summed over their lines, and printed beside their own fields."""

import json
import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from .._models.scores import LineTotals
from .._text.reader import Record
from .._util.checks import warn


class LineSums:
    """Makes each line of a record a sentence, blank ones too, as CCNet and datatrove do."""

    def __init__(self) -> None:
        self._sizes: deque[int] = deque()

    def lines_of(self, texts: list[str]) -> str:
        self._sizes.extend(text.count("\n") + 1 for text in texts)
        return "".join(text + "\n" for text in texts)

    def by_record(self, batches: Iterable[LineTotals]) -> Iterator[LineTotals]:
        """Of the scores of those lines, however they were cut up."""
        lines: deque[tuple[float, int, int]] = deque()
        for batch in batches:
            lines.extend(zip(*batch, strict=True))
            sums = LineTotals([], [], [])
            while self._sizes and self._sizes[0] <= len(lines):
                log10s, tokens, unknown = zip(*(lines.popleft() for _ in range(self._sizes.popleft())), strict=True)
                sums.log10s.append(math.fsum(log10s))
                sums.tokens.append(sum(tokens))
                sums.unknown.append(sum(unknown))
            yield sums


class Copier:
    """Keeps records as they are read, and joins each to its row of scores. With no ``fields``, it copies all."""

    def __init__(self, fields: Sequence[str], score_names: Sequence[str], as_json: bool) -> None:
        self._fields, self._score_names, self._as_json = list(dict.fromkeys(fields)), score_names, as_json
        self._copies: deque[str] = deque()
        self._missed: set[str] = set()

    def keep(self, records: list[Record]) -> None:
        self._copies.extend(map(self._copy_of, records))

    def joined(self, rows: str) -> str:
        pairs = ((row, self._copies.popleft()) for row in rows.split("\n")[:-1])
        return "".join(f"{copy}, {row[1:]}\n" if self._as_json else f"{row}\t{copy}\n" for row, copy in pairs)

    def _copy_of(self, record: Record) -> str:
        fields = {name: self._value(record, name) for name in self._fields} or record.fields
        if not self._as_json:
            return "\t".join(map(_as_cell, fields.values()))
        for name in self._score_names:
            if name in fields:
                raise ValueError(f"{record.place}: a score would overwrite the field {name!r}; give --prefix")
        # A whole record is not written anew, which could change its numbers.
        return (json.dumps(fields, ensure_ascii=False) if self._fields else record.line.strip())[:-1]

    def _value(self, record: Record, name: str) -> object:
        if name not in record.fields and name not in self._missed:
            self._missed.add(name)
            warn(f"{record.place}: no field {name!r} among {', '.join(map(repr, record.fields))}; it is null")
        return record.fields.get(name)


def _as_cell(value: object) -> str:
    is_plain = isinstance(value, str) and value.isprintable() and not value.startswith('"')
    return str(value) if is_plain else json.dumps(value, ensure_ascii=False)
