"""Makes a mixture of models, with weights that are given or fitted."""

import math
import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TypeAlias

from .._adapting.tokenizers import shared_tokenizer
from .._models.imported import ArpaSettings, ImportedModel
from .._models.mixture import Mixture, Part
from .._models.model import OpenModel, likeliest
from .._models.opening import AnyModel, open_model, open_source
from .._models.trained import Trained
from .._text.looks import with_look_checked
from .._text.reader import Reader
from .._text.sentences import Text, sentences_of
from .._text.streams import display_name
from .._text.tokenizer import Tokenizer, tokenise_block
from .._text.tokens import BEGIN, END, split_lines, split_tokens
from .._text.unknown import UnknownWatch
from .._util.checks import in_order, real_number, thread_count, warn
from .._util.output import StrPath
from .._util.paths import existing_paths
from .._util.progress import Progress
from .repeats import warn_if_dev_is_copied

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# Dev text is a file of raw text, or token lists.
Dev: TypeAlias = StrPath | Text

_MOST_DEV_TOKENS = 2_000_000
# The fit stops after so many rounds, or once no weight changes by this much.
_MOST_ROUNDS, _LEAST_CHANGE = 1000, 1e-7
# A fitted weight has this floor, since a word that only one model has must keep some probability.
_LEAST_WEIGHT = 1e-4
_LEAST_WEIGHT_RATIO = 1e-30  # A given weight that is a smaller share of the largest counts as 0.
_LOWEST_LOG10 = -99  # Lower scores are raised to ARPA's stand-in for log 0, so that every known word counts in the fit.
_COMMON_WORDS = 50  # This many of each model's likeliest words are looked up in the other models.
_LEAST_SHARE_IN_COMMON = 0.25  # A model that knows a smaller share of those words gets a warning.


def _normalised(weights: Iterable[float], models: int) -> list[float]:
    """Returns the weights scaled to sum to 1. Raises ValueError unless each of the ``models`` has one above 0."""
    given = [real_number("each weight", weight) for weight in in_order("weights", weights)]
    if len(given) != models:
        raise ValueError(f"there are {models} models and {len(given)} weights; give one for each, in the same order")
    if min(given) <= 0 or min(given) / max(given) < _LEAST_WEIGHT_RATIO:
        raise ValueError(
            "each weight must be above 0, or that model's own words would be impossible; leave the model out"
        )
    scaled = [weight / max(given) for weight in given]
    return [weight / math.fsum(scaled) for weight in scaled]


def _dev_sentences(dev: Dev, tokenizer: Tokenizer, reader: Reader, threads: int) -> list[Sequence[str]]:
    """Returns the first sentences of the dev text as token lists, without padding, up to about ``_MOST_DEV_TOKENS``."""
    if isinstance(dev, str | os.PathLike):
        blocks = (
            tokenise_block(tokenizer, block, threads).decode(errors="surrogatepass") for block in reader.blocks(dev)
        )
        every: Iterable[Sequence[str]] = (split_tokens(line) for block in blocks for line in split_lines(block))
    else:
        every = with_look_checked(sentences_of(dev), "the dev text")
    sentences, tokens = [], 0
    for sentence in every:
        if words := [token for token in sentence if token not in (BEGIN, END)]:
            sentences.append(words)
        if (tokens := tokens + len(words)) > _MOST_DEV_TOKENS:
            break
    if not sentences:
        raise ValueError("the dev text has no words; give at least one sentence, or leave it out")
    return list(sentences)


def _likeliest_weights(probabilities: "NDArray[np.float64]") -> "NDArray[np.float64]":
    """Returns the weights that maximise the likelihood of some tokens, by expectation maximisation.

    ``probabilities[i, j]`` is the probability that model ``i`` gives token ``j``.
    """
    import numpy as np

    weights = np.full(len(probabilities), 1 / len(probabilities))
    for _ in range(_MOST_ROUNDS):
        shares = weights * (probabilities @ (1 / (weights @ probabilities))) / probabilities.shape[1]
        last, weights = weights, np.maximum(shares, _LEAST_WEIGHT)
        weights /= weights.sum()
        if np.abs(weights - last).max() < _LEAST_CHANGE:
            break
    return weights


def _fitted(models: Sequence[OpenModel], sentences: list[Sequence[str]], threads: int) -> list[float]:
    """Returns the models' weights that fit the dev ``sentences`` best, and warns if those do not suit the models.

    Tokens that no model knows are left out, since each model means something else by the unknown word.
    """
    import numpy as np

    watch = UnknownWatch(lambda word: any(model.knows(word) for model in models))
    for sentence in sentences:
        watch.add_tokens(sentence)
    watch.finish()
    warn_if_dev_is_copied(model.copied_share(sentences) for model in models)
    scores = (model.score_token_lists(sentences, threads) for model in models)
    probabilities = np.array(
        [np.where(unknown, 0, np.power(10, np.maximum(log10s, _LOWEST_LOG10))) for log10s, unknown in scores]
    )
    return [float(weight) for weight in _likeliest_weights(probabilities[:, probabilities.any(axis=0)])]


def _check_parts(models: Sequence[OpenModel], names: Sequence[str]) -> None:
    """Raises ValueError if a model lacks <s> or </s>.

    Warns if one does not sum to 1, or lacks another's common words.
    """
    for name, model in zip(names, models, strict=True):
        if not (model.scorer.knows(BEGIN) and model.scorer.knows(END)):
            raise ValueError(
                f"{name} lacks <s> or </s>, so its sentences are not those of the others; train it with both"
            )
        if not model.sums_to_1:
            warn(f"{name} does not sum to 1, so the mixture does not either")
    for name, model in zip(names, models, strict=True):
        common = [word for word, _ in likeliest(model.words, model.distribution(()), _COMMON_WORDS)]
        for other_name, other in zip(names, models, strict=True):
            if len(common) == _COMMON_WORDS and sum(map(other.knows, common)) < _LEAST_SHARE_IN_COMMON * len(common):
                warn(f"{other_name} lacks most of the commonest words of {name}; check their case and tokenizer")
                return


def _parts_of(weight: float, model: OpenModel) -> list[Part]:
    """Returns a model as the parts of a mixture. A mixture gives its own parts, with their weights scaled."""
    if isinstance(model, Mixture):
        return [Part(weight * part.weight, part.model) for part in model.parts]
    assert isinstance(model, Trained | ImportedModel)
    return [Part(weight, model)]


def mix_models(
    sources: Iterable[AnyModel],
    dev: Dev | None,
    weights: Iterable[float] | None,
    tokenizer: Tokenizer | None,
    reader: Reader,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Mixture:
    """Opens two or more models, given as paths or objects, and returns their mixture.

    The weights are ``weights`` scaled to sum to 1, or are fitted on ``dev``, or else are equal. ``reader`` reads
    ``dev`` if that is a path. ``tokenizer`` is for models that record none. Raises ValueError if the models cannot be
    mixed.
    """
    listed = [sources] if isinstance(sources, str | bytes | os.PathLike) else in_order("models", sources)
    if len(listed) < 2:
        raise ValueError("a mixture needs at least two models; give another")
    if dev is not None and weights is not None:
        raise ValueError("weights are either given or fitted on dev text; give only one of the two")
    shares = _normalised([1] * len(listed) if weights is None else weights, len(listed))
    threads = thread_count(threads)
    if isinstance(dev, str | os.PathLike):
        existing_paths(dev)

    names, models = [], []
    for number, source in enumerate(listed, 1):
        if isinstance(source, str | bytes | os.PathLike):
            names.append(display_name(os.fsdecode(source)))
            models.append(open_source(os.fsdecode(source), ArpaSettings(lists_ngrams=True), progress))
        else:
            names.append(f"model {number}")
            models.append(open_model(source))
    tokenizer = shared_tokenizer(models, names, tokenizer)
    _check_parts(models, names)
    if dev is not None:
        shares = _fitted(models, _dev_sentences(dev, tokenizer, reader, threads), threads)
    return Mixture.of([part for each in zip(shares, models, strict=True) for part in _parts_of(*each)], tokenizer)
