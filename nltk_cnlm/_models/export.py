"""Writes a model as ARPA."""

import bz2
import gzip
import lzma
import os
import re
import sys
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .. import _core
from .._text.file_kinds import FileKind, refuse_to_replace
from .._text.unpacking import zstd
from .._util.checks import thread_count, warn, whole_number
from .._util.output import StrPath, replace_atomically
from .._util.progress import Progress, progress_bars
from .layouts import COMPACT
from .methods import METHODS
from .trained import Trained
from .training import Training

_KENLM_DEFAULT_MAX_ORDER = 6
_FITS_ARPA = re.compile("[^\0 \t-\r\ud800-\udfff]+").fullmatch
_PACKERS: dict[str, Callable[[Any], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 4, file, mtime=0),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb", preset=2),  # noqa: SIM115
    ".zst": lambda file: zstd.ZstdFile(file, "wb"),
}


@dataclass(frozen=True)
class Pruning:
    thresholds: Sequence[int]  # For each order, the greatest count that is dropped.
    allowed_words: Iterable[bytes] | None = None
    padded_vocabulary: int = 0
    interpolates_unigrams: bool = True


def require_arpa_method(method: str) -> None:
    if reason := METHODS[method].not_arpa_because:
        raise ValueError(f"ARPA cannot hold method {method!r}: {reason}; train with expected, kn or mkn to export")


def write_arpa(
    trained: Trained,
    pruning: Pruning,
    write: Callable[[bytes], object],
    discounts: Sequence[Sequence[float]] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> None:
    """With ``discounts`` for each order, it is Kneser-Ney on the model's text."""
    unigrams = (pruning.allowed_words, pruning.padded_vocabulary, pruning.interpolates_unigrams)
    _core.write_arpa(trained.core, pruning.thresholds, *unigrams, discounts, write, thread_count(threads), progress)


def export_arpa(trained: Trained, path: StrPath, order: int | None = None, keep: Collection[FileKind] = ()) -> None:
    """It never replaces a model of ours, nor a file of the kinds in ``keep``."""
    recipe = trained.recipe
    require_arpa_method(recipe.method)
    if order is None and recipe.order is None:
        raise ValueError("ARPA has a finite order, and this model's is infinite; choose one with -o, such as -o 5")
    if path != "-":
        refuse_to_replace(path, [FileKind.MODEL, *keep])
    words = trained.core.words()
    if "<UNK>" in words:
        raise ValueError("ARPA cannot hold the token '<UNK>', which KenLM takes for <unk>; rename it and train again")
    for word in words:
        if not _FITS_ARPA(word):
            raise ValueError(
                f"ARPA cannot hold the token {word[:60]!r}: it is empty, or has white space, a NUL or a surrogate; "
                "replace those characters and train again"
            )

    if recipe.respelled:
        warn(
            "training respelled words by composing accents (NFC), which KenLM does not do, so it will not know them "
            "as the training text spells them; train again with --keep-unicode, or compose the text that it scores"
        )

    with progress_bars() as progress:
        if order is not None and whole_number("order", order, 1) != recipe.order:
            training = Training(replace(recipe, order=order, layout=COMPACT), progress=progress)
            training.corpus.add_text_of(trained.core)
            training.corpus.close_vocabulary(words)
            trained = training.finish()
        if (longest := len(trained.core.ngram_totals())) > _KENLM_DEFAULT_MAX_ORDER:
            warn(f"KenLM loads order {longest} only if built with KENLM_MAX_ORDER={longest}")
        pack = _PACKERS.get(Path(os.fsdecode(path)).suffix, nullcontext)
        output = nullcontext(sys.stdout.buffer) if path == "-" else replace_atomically(path)
        with output as file, pack(file) as stream:
            # KenLM loads nothing below order 2.
            write_arpa(trained, Pruning([0] * max(longest, 2)), stream.write, progress=progress)
