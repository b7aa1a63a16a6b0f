"""Makes sources of n-grams from models that have no counts: other systems' files, and mixtures."""

from .. import _core
from .._models.imported import ArpaText, ImportedModel
from .._models.mixture import Mixture, Part
from .._models.trained import Trained
from .._util.budget import Budget, Needs
from .._util.progress import Progress
from .trained import at_order
from .writing import Source

# Merging holds an n-gram in a sorted list, and for a while its words twice over, at 4 bytes each.
_BYTES_TO_MERGE_AN_NGRAM, _BYTES_TO_MERGE_A_WORD = 56, 12


def _memory_of_listing(model: Trained | ImportedModel) -> int:
    """Returns the bytes that listing a model's n-grams takes, and warns if it will take long."""
    if isinstance(model, Trained):
        return _core.memory_of_unpacking(model.core)
    return model.prepare_listing()


def source_of_imported(model: ImportedModel | ArpaText, budget: Budget) -> Source:
    """Returns a source of the n-grams of ARPA, of a KenLM binary, or of our file made from either."""
    if isinstance(model, ImportedModel):
        model = model.read_again() or model
    if isinstance(model, ArpaText):
        return Source(model.ngrams())
    budget.require(Needs(memory := _memory_of_listing(model)), "listing this model's n-grams")
    return Source(_core.Ngrams.of_model(model.core), memory)


def source_of_mixture(mixture: Mixture, order: int, budget: Budget, progress: Progress | None) -> Source:
    """Returns a source of the n-grams of up to ``order`` words that any part has, with the mixture's probabilities."""

    def shortened(model: Trained | ImportedModel) -> Trained | ImportedModel:
        if not isinstance(model, Trained):
            return model
        return at_order(model, order if model.is_infinite else min(order, model.order), progress, budget.limits)

    parts = [Part(weight, shortened(model)) for weight, model in mixture.parts]
    if parts != mixture.parts:
        mixture = Mixture.of(parts, mixture.tokenizer)
    longest = min(order, mixture.order, _core.MAX_ORDER)
    merging = sum(
        count * (_BYTES_TO_MERGE_AN_NGRAM + _BYTES_TO_MERGE_A_WORD * length)
        for _, model in parts
        for length, count in enumerate(model.core.counts[:longest], 1)
    )
    memory = memoryview(mixture.file).nbytes + max(_memory_of_listing(model) for _, model in parts) + merging
    budget.require(Needs(memory), "exporting this mixture")
    return Source(_core.Ngrams.of_mixture(mixture.core, longest), memory)
