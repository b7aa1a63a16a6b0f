"""Sums the scores of a JSON Lines record's lines, and joins a record's own fields to its scores for printing."""

import json
import math
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from .._models.scores import LineTotals
from .._text.reader import Record
from .._util.checks import warn

_DECODER = json.JSONDecoder(strict=False)
# Matches the punctuation before a name or a value in a JSON object.
_BEFORE_ITEM = re.compile(r"\s*[{,:]\s*")


class LineSums:
    """Scores a record as the sum of its lines, blank ones too. ``lines_of`` splits records, and ``by_record`` sums."""

    def __init__(self, field: str) -> None:
        self._field = field
        self._sizes: deque[int] = deque()

    def lines_of(self, records: list[Record]) -> str:
        """Returns the records' texts as one block of lines, and remembers how many lines each record has."""
        texts = [record.fields[self._field] for record in records]
        self._sizes.extend(text.count("\n") + 1 for text in texts)
        return "".join(text + "\n" for text in texts)

    def by_record(self, batches: Iterable[LineTotals]) -> Iterator[LineTotals]:
        """Yields each record's summed totals, given those of the lines from ``lines_of`` in batches of any size."""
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
    """Keeps records as they are read, and joins each to its printed scores. With no ``fields``, it copies them whole.

    ``score_names`` are the scores' keys in JSON, which no copied field may have.
    """

    def __init__(self, fields: Sequence[str], score_names: Sequence[str], as_json: bool) -> None:
        self._fields, self._score_names, self._as_json = list(dict.fromkeys(fields)), score_names, as_json
        self._copies: deque[str] = deque()
        self._missed: set[str] = set()

    def keep(self, records: list[Record]) -> None:
        """Queues the copies of some records, until their scores come. It is meant as a ``Reader``'s ``on_records``."""
        self._copies.extend(map(self._copy_of, records))

    def joined(self, rows: str) -> str:
        """Returns ``rows``, which is lines of printed scores, with the next queued copy joined to each line."""
        pairs = ((row, self._copies.popleft()) for row in rows.split("\n")[:-1])
        return "".join(f"{copy}, {row[1:]}\n" if self._as_json else f"{row}\t{copy}\n" for row, copy in pairs)

    def _copy_of(self, record: Record) -> str:
        """Returns a record's wanted fields as cells between tabs, or as a JSON object without its closing brace.

        Values are cut from the record's line, since writing them anew could change a number.
        """
        for name in self._score_names if self._as_json else ():
            if name in (self._fields or record.fields):
                raise ValueError(f"{record.place}: a score would overwrite the field {name!r}; give --prefix")
        if not self._fields:
            return record.line.strip()[:-1]
        for name in self._fields:
            if name not in record.fields and name not in self._missed:
                self._missed.add(name)
                warn(f"{record.place}: no field {name!r} among {', '.join(map(repr, record.fields))}; it is null")
        written = dict.fromkeys(self._fields, "null") | dict(_members(record.line))
        if self._as_json:
            return "{" + ", ".join(f"{json.dumps(name)}: {written[name]}" for name in self._fields)
        return "\t".join(_as_cell(record.fields.get(name), written[name]) for name in self._fields)


def _members(line: str) -> Iterator[tuple[str, str]]:
    """Returns each name in a valid JSON object, with its value as the line spells it."""
    items, end = [], 0
    while (before := _BEFORE_ITEM.match(line, end)) is not None:
        item, end = _DECODER.raw_decode(line, before.end())
        items.append((item, line[before.end() : end]))
    return ((name, value) for (name, _), (_, value) in zip(items[::2], items[1::2], strict=True))


def _as_cell(value: object, written: str) -> str:
    """Returns a JSON value as a TSV cell: a plain string without its quotes, and else as ``written``, without tabs."""
    is_plain = isinstance(value, str) and value.isprintable() and not value.startswith('"')
    return str(value) if is_plain else written.replace("\t", "\\t" if isinstance(value, str) else " ")
