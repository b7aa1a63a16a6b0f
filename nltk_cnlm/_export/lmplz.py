"""Estimates the model that KenLM's lmplz does, from text as that reads it: bytes, with no decoding."""

import codecs
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from .. import _core
from .._methods.layouts import COMPACT
from .._methods.recipe import Recipe
from .._models.trained import Trained
from .._text.encodings import readable_start
from .._text.looks import check_look
from .._text.reader import require_text
from .._text.streams import display_name, read_chunks
from .._text.word_lists import check_word_list
from .._training.training import Training
from .._util.budget import Budget, Limits
from .._util.checks import thread_count, warn
from .._util.progress import Progress
from .trained import Pruning, require_arpa_method


def _check_start(head: bytes, name: str) -> None:
    """Refuses, or warns of, a file that lmplz would misread in silence, judging by its first bytes."""
    require_text(head, name)
    if (
        head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE))
        or head.count(0) > len(head) / 5
    ):
        raise ValueError(
            f"{name} is UTF-16 or UTF-32, and lmplz reads bytes; recode it with iconv, or use `cnlm train`"
        )
    if head.startswith(codecs.BOM_UTF8):
        warn(f"{name} has a byte-order mark, which lmplz takes for a part of the first word; remove it")
    if b"\n" not in head and head.count(b"\r") > 1:
        warn(f"{name} ends its lines in carriage returns, which lmplz takes for spaces; use line feeds")


def _runs_of_lines(path: str, check: Callable[[str, str], None], progress: Progress | None) -> Iterator[bytes]:
    """Yields a file's bytes in runs of whole lines, having first called ``check`` with its start and its name."""
    chunks = read_chunks(path, progress)
    unfinished: list[bytes] = []
    _check_start(head := next(chunks, b""), display_name(path))
    check(readable_start(head), display_name(path))
    for chunk in chain([head], chunks):
        whole, line_end, rest = chunk.rpartition(b"\n")
        if line_end:
            yield b"".join([*unfinished, whole, line_end])
            unfinished.clear()
        unfinished.append(rest)
    if (last := b"".join(unfinished)).strip(b"\0\t\r "):
        yield last


def words_in(path: str) -> list[bytes]:
    """Returns the words of a file, split as lmplz splits them. Raises ValueError if there are none."""
    if not (words := re.findall(rb"[^\0\t\n\r ]+", b"".join(_runs_of_lines(path, check_word_list, None)))):
        raise ValueError(f"there are no words in {display_name(path)}; list those to keep, or leave the flag out")
    return words


@dataclass(frozen=True)
class Lmplz:
    """One run of ``cnlm lmplz``, with its settings."""

    method: str
    pruning: Pruning
    discount_fallback: Sequence[float] | None = None
    skips_symbols: bool = False
    has_verbose_header: bool = False
    limits: Limits | None = None

    def run(self, text: str, write: Callable[[bytes], object], threads: int | None, progress: Progress | None) -> None:
        """Trains on the file named ``text``, and passes the model to ``write`` as ARPA, a part at a time."""
        require_arpa_method(self.method)
        order = len(self.pruning.thresholds)
        with Training(Recipe(self.method, order, layout=COMPACT), threads, progress, self.limits) as training:
            self._read(text, training, progress)
            tokens = training.corpus.tokens - training.corpus.sentences
            if not tokens:
                raise ValueError(f"there are no words in {display_name(text)}; give text with at least one sentence")
            miscounts = _core.lmplz_miscounts(training.corpus, order)
            trained = training.finish(is_kept=False)
        discounts = list(self._discounts(trained, miscounts)) if self.method == "mkn" else []
        if self.has_verbose_header:
            smoothing = "Modified Kneser-Ney" if self.method == "mkn" else self.method
            header = f"# Input file: {display_name(text)}\n# Token count: {tokens}\n# Smoothing: {smoothing}\n"
            write(header.encode(errors="replace"))
        source = self.pruning.source(trained, Budget(self.limits or Limits()), progress, discounts)
        source.ngrams.write_arpa(write, thread_count(threads), progress)

    def _read(self, text: str, training: Training, progress: Progress | None) -> None:
        for lines in _runs_of_lines(text, check_look, progress):
            if (symbol := _core.add_lmplz_lines(training.corpus, lines)) and not self.skips_symbols:
                raise ValueError(
                    f"{display_name(text)} has the word {symbol}, which lmplz does not allow; "
                    "remove it, or pass --skip_symbols to read it as a space"
                )
            training.check_budget()

    def _discounts(self, trained: Trained, miscounts: list[_core.Miscount]) -> Iterator[Sequence[float]]:
        for length, discounts in enumerate(_core.lmplz_discounts(trained.core, miscounts), 1):
            if discounts is not None:
                yield discounts
            elif self.discount_fallback is not None:
                warn(f"the discounts of {length}-grams cannot be estimated, so those of --discount_fallback are used")
                yield self.discount_fallback
            else:
                raise ValueError(
                    f"the discounts of {length}-grams cannot be estimated, as happens on text that is small, "
                    "repeated or of few words; pass --discount_fallback, or use --method expected"
                )
