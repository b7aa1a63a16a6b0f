"""Prints explanations as a table for a terminal."""

import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._search.display import end_of, padding, start_of, visible, width_of
from .rows import ALTERNATIVES, Account, Row, surprise_level
from .wording import chance, example_parts, heading

# For each level of surprise, a background among the terminal's 256 colours, from white through yellow to red.
_BACKGROUNDS = (231, 230, 229, 222, 215, 209, 203)
_GAP = "  "
_LEAST_EXAMPLE_WIDTH = 24
_SIZE_OF_A_FILE = (160, 24)  # The columns and lines to assume where there is no terminal.


class _Column(NamedTuple):
    title: str
    cells: list[str]
    is_numeric: bool = False
    levels: Sequence[int] = ()  # Each cell's level of surprise, if the column is coloured.

    @property
    def width(self) -> int:
        return max(map(width_of, (self.title, *self.cells)))


def wants_colour() -> bool:
    """Whether standard output is a terminal on which the user has not turned colour off."""
    is_terminal = getattr(sys.stdout, "isatty", bool)()
    return is_terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def _example(row: Row, account: Account, width: int) -> str:
    """Returns a row's example with its match in brackets, cut to ``width`` columns around the match's end."""
    if row.example is None:
        return ""
    before, match, after = example_parts(row, account.tokenizer)
    up_to_end = f"{before}[{match}]"
    after = start_of(after, max(width // 4, width - width_of(up_to_end)))
    room = width - width_of(after)
    return (up_to_end if width_of(up_to_end) <= room else "…" + end_of(up_to_end, room - 1)) + after


def _columns_of(account: Account, alternatives: int) -> Iterator[_Column]:
    """Yields one model's columns but for its examples, leaving out what the model cannot tell."""
    rows = account.rows
    yield _Column("log10", [f"{row.log10:.2f}" for row in rows], True, list(map(surprise_level, rows)))
    yield _Column("match", [str(len(row.match)) if row.match else "unknown" for row in rows], True)
    if rows[0].occurrences is not None:
        yield _Column("count", [f"{row.occurrences:,}" for row in rows], True)
    if rows[0].alternatives:
        others = [
            ", ".join(f"{visible(word)} {chance(p)}" for word, p in row.alternatives[:alternatives]) for row in rows
        ]
        yield _Column("likeliest others", others)


def _lines_of(columns: Sequence[_Column], colour: bool) -> Iterator[str]:
    def cells(column: _Column) -> Iterator[str]:
        width = column.width
        for i, text in enumerate((column.title, *column.cells), -1):
            text = padding(text, width) + text if column.is_numeric else text + padding(text, width)
            is_coloured = colour and column.levels and i >= 0
            yield f"\x1b[38;5;16;48;5;{_BACKGROUNDS[column.levels[i]]}m{text}\x1b[0m" if is_coloured else text

    return (_GAP.join(line).rstrip() for line in zip(*map(cells, columns), strict=True))


def _joint_columns(accounts: Sequence[Account], alternatives: int) -> Iterator[_Column]:
    """Yields the column of tokens, and then each model's columns."""
    rows, is_alone = accounts[0].rows, len(accounts) == 1
    levels = list(map(surprise_level, rows)) if is_alone else ()
    yield _Column("token", [visible(row.token) for row in rows], levels=levels)
    for number, account in enumerate(accounts, 1):
        if not is_alone:
            yield _Column(f"| {number}", ["|"] * len(rows))
        yield from _columns_of(account, alternatives)


def _joint_table(accounts: Sequence[Account], colour: bool) -> str:
    """Returns one table for models that have the same tokens. The first that holds its text gives the examples."""
    for alternatives in range(ALTERNATIVES, 0, -1):  # A narrow terminal gets fewer.
        columns = list(_joint_columns(accounts, alternatives))
        room = shutil.get_terminal_size(_SIZE_OF_A_FILE).columns - sum(each.width + len(_GAP) for each in columns)
        if room >= _LEAST_EXAMPLE_WIDTH:
            break
    if holder := next((each for each in accounts if each.rows[0].occurrences is not None), None):
        title = "example" if len(accounts) == 1 else f"example from {accounts.index(holder) + 1}"
        columns.append(_Column(title, [_example(row, holder, max(room, _LEAST_EXAMPLE_WIDTH)) for row in holder.rows]))
    headings = [f"{number}. " * (len(accounts) > 1) + heading(each) for number, each in enumerate(accounts, 1)]
    return "\n".join([*headings, *_lines_of(columns, colour)])


def table_of(accounts: Sequence[Account], colour: bool) -> str:
    """Returns the table of one sentence. Models stand side by side if they cut it alike, and else one below another."""
    if len({tuple(row.token for row in account.rows) for account in accounts}) == 1:
        return _joint_table(accounts, colour)
    return "\n\n".join(_joint_table([account], colour) for account in accounts)
