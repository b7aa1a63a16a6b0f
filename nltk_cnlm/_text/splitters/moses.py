"""Splits off punctuation and clitics by the rules of Moses, through the sacremoses library."""

import re
from collections.abc import Callable, Iterator
from functools import cache, partial

from ..._util.caller import option
from ..._util.checks import warn
from ..._util.memory import MIB
from ..._util.processes import map_in_processes
from ..tokens import BEGIN, END, UNKNOWN, split_tokens
from .splitter import Memory, Splitter, Unit

# sacremoses takes a tenth of a second for a job of this many characters. A process takes a second to start, so each
# must have several jobs to be worth starting.
_JOB_CHARACTERS = 20_000
_FEWEST_JOBS_A_PROCESS = 4
_split_at_special = re.compile(rf"({UNKNOWN}|(?<!\S)(?:{BEGIN}|{END})(?!\S))").split


@cache
def moses(lang: str) -> Callable[[str], list[str]]:
    """Returns a function that splits a sentence into tokens by Moses's rules for a language, without escaping them."""
    from sacremoses import MosesTokenizer

    return partial(MosesTokenizer(lang).tokenize, escape=False)


def _split_here(lang: str, lines: list[str]) -> list[str]:
    """Tokenises lines in this process, and returns each with spaces between its tokens. Special tokens stay whole."""

    def tokens_of(line: str) -> Iterator[str]:
        for i, part in enumerate(_split_at_special(" ".join(split_tokens(line)))):
            yield from [part] if i % 2 else moses(lang)(part)

    return [" ".join(tokens_of(line)) for line in lines]


class MosesSplitter(Splitter):
    """Splits text by Moses's rules. sacremoses is pure Python, so processes rather than threads share a long text."""

    unit = Unit.MOSES_WORDS

    def split(self, lines: list[str], threads: int) -> list[str]:
        count = sum(map(len, lines)) // _JOB_CHARACTERS + 1
        jobs = [lines[i * len(lines) // count : (i + 1) * len(lines) // count] for i in range(count)]
        processes = min(threads, count // _FEWEST_JOBS_A_PROCESS)
        return [line for done in map_in_processes(partial(_split_here, self.lang), jobs, processes) for line in done]

    @property
    def details(self) -> str:
        return f" for {self.lang}"

    @property
    def memory(self) -> Memory:
        return Memory(here=40 * MIB, each_process=64 * MIB)

    def check_language(self) -> None:
        from sacremoses.corpus import NonbreakingPrefixes

        # For ja, ko and cjk, sacremoses has rules for the script, though no list of abbreviations.
        known = sorted({*NonbreakingPrefixes().available_langs.values(), "ja", "ko", "cjk"})
        if self.lang not in known:
            warn(
                f"moses has no rules for the language {self.lang!r}, and falls back on English abbreviations; "
                f"give {option('lang')} one of {', '.join(known)}"
            )
