"""Does the work of KenLM's programs build_binary and filter, which each make one model file from another."""

import sys
from collections.abc import Iterable
from contextlib import nullcontext, suppress

from .. import _core
from .._models.imported import ArpaText, ImportedModel
from .._models.mixture import Mixture
from .._models.model import OpenModel
from .._models.trained import Trained
from .._text import replacing
from .._text.compression import compressor_for
from .._util.budget import Budget, Limits
from .._util.checks import warn
from .._util.progress import Progress
from .sources import source_of_imported
from .writing import WordFilter, Writing


class _CountsSeenError(Exception):
    """Stops the reading of an ARPA file once its header is known."""


def counts_in(model: OpenModel | ArpaText) -> list[int]:
    """Returns a model's number of n-grams of each length from 1. Of ARPA it reads no further than the unigrams."""
    if not isinstance(model, ArpaText):
        assert isinstance(model, Trained | Mixture | ImportedModel)
        return model.core.counts
    counts: list[int] = []

    def stop(declared: list[int]) -> None:
        counts.extend(declared)
        raise _CountsSeenError

    with suppress(_CountsSeenError):
        model.ngrams().with_counts_check(stop).discard(1)
    return counts


def build_binary(
    model: OpenModel | ArpaText, path: str, settings: _core.BinarySettings, limits: Limits, progress: Progress | None
) -> None:
    """Writes a list of n-grams as a KenLM binary. A model that is no such list is copied as it is, with a warning."""
    if isinstance(model, ArpaText) or (isinstance(model, ImportedModel) and model.lists_words):
        with Budget(limits) as budget, replacing.open_output(path, replacing.BINARY) as file:
            Writing(settings).run(source_of_imported(model, budget), file.write, budget, progress)
        return
    model.save(path, replacing.BINARY)
    if isinstance(model, ImportedModel):
        warn(f"{model.name} holds no list of words, so it was copied as it is; build from its ARPA file instead")
    else:
        warn(f"{path} is a copy in nltk-cnlm's format, which KenLM cannot open; use `cnlm export --format` for that")


def filter_words(
    model: OpenModel | ArpaText, lines: Iterable[bytes], by_line: bool, path: str, progress: Progress | None
) -> None:
    """Writes, as ARPA, a model's n-grams whose words are all in ``lines``, or with ``by_line`` all in one of them.

    As in KenLM, words are bytes that ASCII white space parts, and any word in angle brackets is always allowed.
    """
    if not isinstance(model, ArpaText | ImportedModel):
        raise ValueError("filter takes ARPA and KenLM's binaries; for this model, use `cnlm export --vocabulary`")
    groups = [line.split() for line in lines]
    words = WordFilter(groups if by_line else [[word for group in groups for word in group]], allows_tags=True)
    output = nullcontext(sys.stdout.buffer) if path == "-" else replacing.open_output(path, replacing.ARPA)
    with Budget(Limits()) as budget, output as file, compressor_for(path)(file) as stream:
        Writing(words=words).run(source_of_imported(model, budget), stream.write, budget, progress)
