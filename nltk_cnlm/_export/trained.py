"""Makes sources of n-grams from a trained model, which has counts to prune by and text to be estimated again from."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from .. import _core
from .._methods.layouts import COMPACT
from .._methods.registry import METHODS
from .._models.trained import Trained
from .._text.tokens import UNKNOWN
from .._training.training import Training
from .._util.budget import Budget, Limits, Needs
from .._util.caller import for_caller, option
from .._util.checks import warn
from .._util.progress import Progress
from .writing import Source

# Kaldi spells the unknown word so, and KenLM takes this spelling for <unk>.
_OTHER_UNKNOWN = "<UNK>"
# Pruning to a size holds every n-gram with its worth, and pruning by counts holds those that it keeps.
_BYTES_TO_RANK_AN_NGRAM, _BYTES_TO_KEEP_AN_NGRAM = 80, 56
_FITS_ARPA = re.compile("[^\0 \t-\r\ud800-\udfff]+").fullmatch


def _require_memory(trained: Trained, listed: int, budget: Budget) -> Needs:
    """Refuses listing that would not fit, and else returns its needs. ``listed`` is the bytes that pruning holds."""
    needs = Needs(_core.memory_of_unpacking(trained.core) + listed)
    cure = f", or use {option('prune')} with higher counts, since pruning holds n-grams in memory" if listed else ""
    budget.require(needs, "exporting this model", cure)
    return needs


@dataclass(frozen=True)
class Pruning:
    """The settings of lmplz that choose a trained model's n-grams, and say how its unigrams are weighed."""

    thresholds: Sequence[int]  # For each order, the greatest count that is dropped.
    allowed_words: Iterable[bytes] | None = None
    padded_vocabulary: int = 0
    interpolates_unigrams: bool = True

    def source(
        self,
        trained: Trained,
        budget: Budget,
        progress: Progress | None,
        discounts: Sequence[Sequence[float]] = (),
        reserved: int = 0,
    ) -> Source:
        """Returns a source of the n-grams that stay, or raises ValueError if the budget is too small for that.

        They are weighed by the model's method, or by Kneser-Ney if there are ``discounts`` for each order. Listing is
        quicker if there is memory to spare, beyond ``reserved`` bytes for writing.
        """
        unigrams = self.allowed_words, self.padded_vocabulary, self.interpolates_unigrams
        pruning = _core.CountPruning(trained.core, self.thresholds, *unigrams)
        keeps_all = not any(self.thresholds) and unigrams == (None, 0, True)
        listed = 0 if keeps_all else _BYTES_TO_KEEP_AN_NGRAM * sum(trained.core.counts)
        if listed and budget.spare_beside(Needs(_core.memory_of_unpacking(trained.core) + listed)) == 0:
            # Counting takes time, so it is done only if keeping every n-gram would not fit.
            listed = _BYTES_TO_KEEP_AN_NGRAM * _core.count_kept(trained.core, pruning, progress)
        needs = _require_memory(trained, listed, budget)
        spare = budget.spare_beside(Needs(needs.memory + reserved))
        return Source(_core.Ngrams.by_count(trained.core, pruning, discounts, spare), needs.memory)


def pruned_to_size(trained: Trained, most: int, budget: Budget) -> Source:
    """Returns a source of the ``most`` n-grams that matter most to the training text, counting the words."""
    if most < (words := trained.core.vocabulary_size):
        cure = f"allow more n-grams, or keep fewer words with {option('vocabulary')}"
        raise ValueError(f"the model has {words} words, each of which is an n-gram; {cure}")
    needs = _require_memory(trained, _BYTES_TO_RANK_AN_NGRAM * sum(trained.core.counts), budget)
    return Source(_core.Ngrams.to_size(trained.core, most), needs.memory)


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


def require_plain_words(words: Sequence[str], format_name: str = "ARPA") -> None:
    """Raises ValueError if a word could not be told from the others in a line of ARPA, or of a format like it."""
    for word in words:
        if not _FITS_ARPA(word):
            raise ValueError(
                f"{format_name} cannot hold the token {word[:60]!r}: it is empty, or has white space, a NUL or a "
                "surrogate; replace those characters and train again"
            )


def require_exportable(model: Trained, order: int | None) -> None:
    """Raises ValueError unless the model can be written at ``order``, or at its own if that is None."""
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


def at_order(trained: Trained, order: int, progress: Progress | None, limits: Limits) -> Trained:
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
        return training.finish(warns_of_repeats=False, is_kept=False)
