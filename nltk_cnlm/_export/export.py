"""Writes any model that can list its n-grams as ARPA or as a KenLM binary, pruned or whole."""

import os
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass, field, replace

from .. import _core
from .._models.imported import ArpaText, ImportedModel
from .._models.mixture import Mixture
from .._models.model import OpenModel
from .._models.trained import Trained
from .._text import replacing
from .._text.compression import compressor_for
from .._text.tokenizer import Tokenizer
from .._text.tokens import as_utf8
from .._text.word_lists import read_word_list
from .._util.budget import Budget, Limits
from .._util.caller import option
from .._util.checks import WrongTypeError, in_order, whole_number
from .._util.output import StrPath
from .._util.progress import Progress
from .sources import source_of_imported, source_of_mixture
from .trained import Pruning, at_order, pruned_to_size, require_exportable, require_plain_words, thresholds_from
from .writing import Source, WordFilter, Writing

FORMATS = ("arpa", "probing", "trie")
# Two bins of a backoff weight are kept for zeros, so one bit is too few. KenLM allows no more than 25.
LEAST_BITS, MOST_BITS = 2, 25
ALL_POINTER_BITS = 255  # As in `build_binary -a 255`, which lets the writer choose.


@dataclass(frozen=True)
class Export:
    """The options of ``cnlm export``."""

    order: int | None = None
    format: str | None = None  # By default it is "trie" with ``quantize``, and else "arpa".
    quantize: int | None = None
    prune: Iterable[object] | None = None
    max_ngrams: int | None = None
    vocabulary: StrPath | Iterable[str] | None = None  # A file that lists words, or the words.
    encoding: str | None = None  # The encoding of that file.
    limits: Limits = field(default_factory=Limits)

    def run(self, model: OpenModel | ArpaText, path: StrPath, progress: Progress | None) -> None:
        """Writes the model to a path, or to standard output if that is ``-``. A failure leaves any old file alone."""
        self._check(model)
        writing = Writing(self._binary_settings(), self._word_filter(model))
        pack = compressor_for(path)
        if writing.binary and pack is not nullcontext:
            raise ValueError(f"KenLM cannot open a compressed binary; give {os.fsdecode(path)} another ending")
        kind = replacing.KENLM_BINARY if writing.binary else replacing.ARPA
        output = nullcontext(sys.stdout.buffer) if path == "-" else replacing.open_output(path, kind)
        with Budget(self.limits) as budget, output as file, pack(file) as stream:
            source, writing = self._source(model, writing, budget, progress)
            writing.run(source, stream.write, budget, progress)

    @property
    def _most(self) -> int | None:
        return None if self.max_ngrams is None else min(whole_number("max_ngrams", self.max_ngrams, 1), 2**63)

    @property
    def _order(self) -> int | None:
        return None if self.order is None else whole_number("order", self.order, 1)

    def _check(self, model: OpenModel | ArpaText) -> None:
        """Raises ValueError if the model cannot be exported with these options, before any long work."""
        if isinstance(model, Trained):
            model.file.verify()  # Now, or that would bring all of a fast file into memory.
            if self.max_ngrams is not None:
                _core.require_prunable_to_size(model.core)
        if self.prune is not None and self.max_ngrams is not None:
            raise ValueError(
                f"{option('prune')} and {option('max_ngrams')} are two ways to choose the n-grams; "
                "give only one of them"
            )
        if self.prune is not None and not isinstance(model, Trained):
            kind = "a mixture" if isinstance(model, Mixture) else "a KenLM model"
            raise ValueError(f"{kind} has no counts to prune by; use {option('max_ngrams')} instead")
        for part in [each.model for each in model.parts] if isinstance(model, Mixture) else [model]:
            if isinstance(part, Trained):
                require_exportable(part, self.order)
        if isinstance(model, Trained | Mixture):
            require_plain_words(model.vocabulary())

    def _binary_settings(self) -> _core.BinarySettings | None:
        """Returns the settings of the KenLM binary to write, or None for ARPA."""
        chosen = self.format if self.format is not None else "arpa" if self.quantize is None else "trie"
        if chosen not in FORMATS:
            raise ValueError(f"there is no format {chosen!r}; choose from {', '.join(FORMATS)}")
        if self.quantize is None:
            return None if chosen == "arpa" else _core.BinarySettings(chosen == "trie")
        if chosen != "trie":
            raise ValueError(f"only a trie can be quantised; use {option('format', 'trie')}")
        bits = whole_number("the bits to quantise to", self.quantize, LEAST_BITS, MOST_BITS)
        return _core.BinarySettings(
            True, probability_bits=bits, backoff_bits=bits, high_pointer_bits=ALL_POINTER_BITS, prefers_smaller=True
        )

    def _word_filter(self, model: OpenModel | ArpaText) -> WordFilter | None:
        if self.vocabulary is None:
            return None
        if isinstance(self.vocabulary, str | os.PathLike):
            tokenizer = model.tokenizer if isinstance(model, OpenModel) else Tokenizer(keep_unicode=True)
            words = read_word_list(self.vocabulary, self.encoding, tokenizer)
        else:
            words = list(self.vocabulary)
            if not all(isinstance(word, str) for word in words):
                raise WrongTypeError("the vocabulary must be a path, or words that are each a str")
            if isinstance(model, OpenModel):
                words = list(map(model.scorer.spelt, words))
        spellings = list(map(as_utf8, words))
        if self.encoding and not isinstance(model, Trained | Mixture):
            # A KenLM model's words may be in the list's own encoding.
            spellings += [word.encode(self.encoding, "backslashreplace") for word in words]
        return WordFilter([spellings])

    def _source(
        self, model: OpenModel | ArpaText, writing: Writing, budget: Budget, progress: Progress | None
    ) -> tuple[Source, Writing]:
        """Returns the model's n-grams, and ``writing`` with whatever pruning is left to do without the text."""
        if isinstance(model, ImportedModel | ArpaText):
            return source_of_imported(model, budget), replace(writing, most=self._most, order=self._order)
        order = self._order or model.order
        if isinstance(model, Mixture):
            return source_of_mixture(model, order, budget, progress), replace(writing, most=self._most)
        assert isinstance(model, Trained)
        counts = () if self.prune is None else in_order("prune", self.prune)
        thresholds, most = thresholds_from(counts, min(order, _core.MAX_ORDER)), self._most
        trained = at_order(model, order, progress, self.limits)
        if most is not None and writing.words is None:
            return pruned_to_size(trained, most, budget), writing
        writing, all_counts = replace(writing, most=most), trained.core.counts
        if writing.binary and writing.words is None and not any(thresholds):
            writing.require_memory(budget, _core.memory_of_unpacking(trained.core), all_counts)
        lengths = range(max(len(all_counts), 2))  # KenLM loads nothing below order 2.
        pruning = Pruning([thresholds[min(i, len(thresholds) - 1)] for i in lengths])
        return pruning.source(trained, budget, progress, reserved=writing.memory(all_counts)), writing
