"""Defines ``mix``, and puts the mixture that it makes behind the interface of ``nltk.lm``."""

from collections.abc import Iterable
from typing import Any, NoReturn

from .._models.mixture import Mixture
from .._models.opening import AnyModel
from .._text.reader import Reader
from .._text.tokenizer import Tokenizer
from .._training.mixing import Dev, mix_models
from .._util.output import StrPath
from .._util.progress import progress_bars
from .kenlm_model import FixedModel


class MixedLanguageModel(FixedModel):
    """A weighted sum of models, from ``mix`` or ``CNLanguageModel.load``. It scores, but cannot be fitted."""

    method = "mixture"

    def __init__(self, mixture: Mixture) -> None:
        super().__init__(mixture)
        self._mixture = mixture

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._mixture,)

    @property
    def weights(self) -> list[float]:
        """The weight of each model, in order. A mixture that was mixed again counts as its own models."""
        return [part.weight for part in self._mixture.parts]

    @property
    def tokenizer(self) -> Tokenizer:
        return self._mixture.tokenizer

    def save(self, path: StrPath) -> None:
        """Write the mixture, with all its models, to one file that ``CNLanguageModel.load`` opens."""
        self._mixture.save(path)

    @property
    def counts(self) -> NoReturn:
        raise AttributeError("a mixture holds no counts; read those of its models")

    def fit(self, text: object, vocabulary_text: object = None) -> NoReturn:
        raise NotImplementedError("a mixture cannot be fitted; fit its models, and mix them again")

    def __repr__(self) -> str:
        return f"<{type(self).__name__} weights={[round(weight, 4) for weight in self.weights]}>"


def mix(
    models: Iterable[AnyModel],
    *,
    dev: Dev | None = None,
    weights: Iterable[float] | None = None,
    tokenizer: Tokenizer | str | None = None,
    encoding: str | None = None,
    field: str | None = None,
    threads: int | None = None,
) -> MixedLanguageModel:
    """Interpolate models or model files, as ``cnlm mix`` does.

    The ``weights`` are given, or fitted on ``dev``, which is a file of raw text or token lists, or else equal.
    """
    given = Tokenizer(tokenizer) if isinstance(tokenizer, str) else tokenizer
    with progress_bars() as progress:
        return MixedLanguageModel(mix_models(models, dev, weights, given, Reader(encoding, field), threads, progress))
