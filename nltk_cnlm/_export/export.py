"""Writes a model as ARPA."""

import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace

from .. import _core
from .._methods.layouts import COMPACT
from .._methods.registry import METHODS
from .._models.imported import ImportedModel
from .._models.mixture import Mixture, Part
from .._models.trained import Trained
from .._text import replacing
from .._text.compression import compressor_for
from .._text.tokens import UNKNOWN
from .._training.training import Training
from .._util.budget import Budget, Limits, Needs
from .._util.caller import for_caller, option
from .._util.checks import in_order, thread_count, warn, whole_number
from .._util.output import StrPath
from .._util.progress import Progress, progress_bars

_KENLM_DEFAULT_MAX_ORDER = 6
# Kaldi spells the unknown word so, and KenLM takes this spelling for <unk>.
_OTHER_UNKNOWN = "<UNK>"
_BYTES_TO_RANK_AN_NGRAM, _BYTES_TO_KEEP_AN_NGRAM = 80, 56
_FITS_ARPA = re.compile("[^\0 \t-\r\ud800-\udfff]+").fullmatch


@dataclass(frozen=True)
class Pruning:
    """The settings of lmplz that choose a trained model's n-grams, and say how its unigrams are weighed."""

    thresholds: Sequence[int]  # For each order, the greatest count that is dropped.
    allowed_words: Iterable[bytes] | None = None
    padded_vocabulary: int = 0
    interpolates_unigrams: bool = True

    def for_core(self, trained: Trained) -> _core.CountPruning:
        unigrams = self.allowed_words, self.padded_vocabulary, self.interpolates_unigrams
        return _core.CountPruning(trained.core, self.thresholds, *unigrams)

    def ngrams_of(self, trained: Trained, discounts: Sequence[Sequence[float]] = ()) -> _core.Ngrams:
        """Returns a source of the n-grams that stay.

        They are weighed by the model's method, or by Kneser-Ney if there are ``discounts`` for each order.
        """
        return _core.Ngrams.by_count(trained.core, self.for_core(trained), discounts)


def require_arpa_method(method: str) -> None:
    """Raises ValueError unless a model of this method is a list of n-grams with backoff weights."""
    if reason := METHODS[method].not_arpa_because:
        raise ValueError(f"ARPA cannot hold method {method!r}: {reason}; train with expected, kn or mkn to export")


def thresholds_from(given: Iterable[object], order: int) -> list[int]:
    """Checks the counts given to --prune, and returns one for each order. The last that is given holds for the rest."""
    texts = " ".join(map(str, given)).split() or ["0"]
    if not all(text.isascii() and text.isdigit() for text in texts):
        raise ValueError(f"{option('prune')} takes counts, such as 0 0 1, not {' '.join(texts)}")
    counts = [min(int(text), 2**63) for text in texts]
    if len(counts) > order:
        raise ValueError(
            f"{option('prune')} has {len(counts)} counts, and the order is {order}; give at most one for each order"
        )
    if counts != sorted(counts):
        raise ValueError(
            f"the counts of {option('prune')} must not fall, since an n-gram needs its parts; write them as in 0 0 1"
        )
    return counts + counts[-1:] * (order - len(counts))


def _require_arpa_words(words: Sequence[str]) -> None:
    for word in words:
        if not _FITS_ARPA(word):
            raise ValueError(
                f"ARPA cannot hold the token {word[:60]!r}: it is empty, or has white space, a NUL or a surrogate; "
                "replace those characters and train again"
            )


def _require_exportable(model: Trained | ImportedModel, order: int | None) -> None:
    if isinstance(model, ImportedModel):
        if not model.lists_ngrams:
            raise ValueError(
                "a part of the mixture cannot list its n-grams; mix its ARPA file instead, given by its path"
            )
        return
    require_arpa_method(model.recipe.method)
    if model.scorer.knows(_OTHER_UNKNOWN):
        if model.unk_label != UNKNOWN:
            raise ValueError(
                f"ARPA cannot hold the token {_OTHER_UNKNOWN!r} beside the unknown word {model.unk_label!r}, since "
                "KenLM takes it for that; rename it and train again"
            )
        warn(f"KenLM takes {_OTHER_UNKNOWN} for the unknown word, so it is estimated and written as {UNKNOWN}")
    if order is None and model.is_infinite:
        cure = for_caller(command="-o, such as -o 5", python="order=, such as order=5")
        raise ValueError(f"ARPA has a finite order, and this model's is infinite; choose one with {cure}")
    if model.recipe.respelled:
        warn(
            "training respelled words by composing accents (NFC), which KenLM does not do, so it will not know them "
            f"as the training text spells them; train again with {option('keep_unicode')}, "
            "or compose the text that it scores"
        )


def _for_arpa(trained: Trained, order: int, progress: Progress | None, limits: Limits) -> Trained:
    """Returns the model at this order and with one unknown word, which may mean estimating it again from its text."""
    has_other_unknown = trained.scorer.knows(_OTHER_UNKNOWN)
    if order == trained.recipe.order and not has_other_unknown:
        return trained
    with Training(replace(trained.recipe, order=order, layout=COMPACT), None, progress, limits) as training:
        training.add_text_of(trained)
        if has_other_unknown:
            training.corpus.close_vocabulary([word for word in trained.vocabulary() if word != _OTHER_UNKNOWN])
        else:
            training.corpus.close_vocabulary_as(trained.core)
        return training.finish(warns_of_repeats=False)


def _require_memory(
    trained: Trained, thresholds: Sequence[int] | None, progress: Progress | None, limits: Limits
) -> None:
    """Refuses an export that would not fit in memory. ``thresholds`` is None if it is pruned to a size instead."""
    budget, unpacking = Budget(limits), _core.memory_of_unpacking(trained.core)
    if thresholds is None:
        listed = _BYTES_TO_RANK_AN_NGRAM * sum(types for _, types in trained.core.ngram_totals())
    elif any(thresholds) and budget.is_strict:
        listed = _BYTES_TO_KEEP_AN_NGRAM * _core.count_kept(
            trained.core, Pruning(thresholds).for_core(trained), progress
        )
    else:
        listed = 0
    cure = f", or use {option('prune')} with higher counts, since pruning holds n-grams in memory" if listed else ""
    budget.require(Needs(unpacking + listed), "exporting this model", cure)


def _warn_of_order(longest: int) -> None:
    if longest > _KENLM_DEFAULT_MAX_ORDER:
        warn(f"KenLM loads order {longest} only if built with KENLM_MAX_ORDER={longest}")


def _ngrams_of_mixture(mixture: Mixture, order: int, progress: Progress | None, limits: Limits) -> _core.Ngrams:
    def shortened(model: Trained | ImportedModel) -> Trained | ImportedModel:
        if not isinstance(model, Trained):
            return model
        return _for_arpa(model, order if model.is_infinite else min(order, model.order), progress, limits)

    parts = [Part(weight, shortened(model)) for weight, model in mixture.parts]
    if parts != mixture.parts:
        mixture = Mixture.of(parts, mixture.tokenizer)
    _warn_of_order(longest := min(order, mixture.order, _core.MAX_ORDER))
    return _core.Ngrams.of_mixture(mixture.core, longest)


def _ngrams_of_trained(
    model: Trained, order: int, thresholds: Sequence[int], most: int | None, progress: Progress | None, limits: Limits
) -> _core.Ngrams:
    trained = _for_arpa(model, order, progress, limits)
    _warn_of_order(longest := len(trained.core.ngram_totals()))
    if most is not None:
        if most < (words := trained.core.vocabulary_size):
            cure = f"allow more n-grams, or train with {option('vocabulary')}"
            raise ValueError(f"the model has {words} words, each of which is an n-gram; {cure}")
        _require_memory(trained, None, progress, limits)
        return _core.Ngrams.to_size(trained.core, most)
    lengths = range(max(longest, 2))  # KenLM loads nothing below order 2.
    pruning = Pruning([thresholds[min(i, len(thresholds) - 1)] for i in lengths])
    _require_memory(trained, pruning.thresholds, progress, limits)
    return pruning.ngrams_of(trained)


def export_arpa(
    model: Trained | Mixture,
    path: StrPath,
    order: int | None = None,
    prune: Iterable[object] | None = None,
    max_ngrams: int | None = None,
    limits: Limits | None = None,
) -> None:
    """Writes a model as ARPA, to a path or to ``-`` for standard output. The options are those of ``cnlm export``."""
    limits = limits or Limits()
    if isinstance(model, Mixture):
        limits.refuse_memory_limit("exporting a mixture")
    else:
        model.file.verify()  # Now, or that would bring all of a fast file into memory.
        if max_ngrams is not None:
            _core.require_prunable_to_size(model.core)
    if prune is not None and max_ngrams is not None:
        raise ValueError(
            f"{option('prune')} and {option('max_ngrams')} are two ways to choose the n-grams; give only one of them"
        )
    if isinstance(model, Mixture) and (prune is not None or max_ngrams is not None):
        raise ValueError("a mixture has no counts to prune by; export its models pruned, and mix those ARPA files")
    for part in [each.model for each in model.parts] if isinstance(model, Mixture) else [model]:
        _require_exportable(part, order)
    order = model.order if order is None else whole_number("order", order, 1)
    thresholds = thresholds_from(() if prune is None else in_order("prune", prune), min(order, _core.MAX_ORDER))
    most = None if max_ngrams is None else min(whole_number("max_ngrams", max_ngrams, 1), 2**63)
    _require_arpa_words(model.vocabulary())

    pack = compressor_for(path)
    output = nullcontext(sys.stdout.buffer) if path == "-" else replacing.open_output(path, replacing.ARPA)
    with progress_bars() as progress, output as file, pack(file) as stream:
        if isinstance(model, Mixture):
            ngrams = _ngrams_of_mixture(model, order, progress, limits)
        else:
            ngrams = _ngrams_of_trained(model, order, thresholds, most, progress, limits)
        ngrams.write_arpa(stream.write, thread_count(None), progress)
