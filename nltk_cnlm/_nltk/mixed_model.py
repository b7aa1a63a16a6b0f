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
    """A weighted sum of models, which ``mix`` returns and ``CNLanguageModel.load`` opens again.

    It has the scoring methods of ``CNLanguageModel``, ``explain`` and ``export``. It cannot be fitted or searched.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel, demo_sentences, mix
        >>> old, recent = CNLanguageModel(), CNLanguageModel()
        >>> old.fit(demo_sentences("dev")[:1500])
        >>> recent.fit(demo_sentences("dev")[1500:])
        >>> lm = mix([old, recent], weights=[3, 1])
        >>> lm.weights
        [0.75, 0.25]
    """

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
        """The tokenizer that splits raw text for all the models."""
        return self._mixture.tokenizer

    def save(self, path: StrPath) -> None:
        """Write the mixture, with all its models, to one file that ``CNLanguageModel.load`` opens.

        Args:
            path: The file to write.

        Raises:
            ValueError: ``path`` holds a file that is not a model.
            OSError: The file cannot be written.

        Examples:
            >>> lm.save("mixed.cnlm")
            >>> CNLanguageModel.load("mixed.cnlm").weights
            [0.75, 0.25]
        """
        self._mixture.save(path)

    @property
    def counts(self) -> NoReturn:
        """A mixture holds no counts, so this raises AttributeError."""
        raise AttributeError("a mixture holds no counts; read those of its models")

    def fit(self, text: object, vocabulary_text: object = None) -> NoReturn:
        """Raise NotImplementedError, since a mixture cannot be fitted. Fit its models, and mix them again."""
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
    """Combine models into one, whose probabilities are a weighted sum of theirs, as ``cnlm mix`` does.

    Args:
        models: Model objects of this package, or the paths of model files, which may be KenLM's.
        dev: Held-out text on which to fit the weights: a file of raw text, or lists of tokens.
        weights: A weight for each model, in place of ``dev``. They are scaled to sum to 1. With neither argument, the
            weights are equal.
        tokenizer: A ``Tokenizer`` or its name, for models that record none, such as KenLM's.
        encoding: The encoding of the ``dev`` file, if it is not UTF-8, UTF-16 or UTF-32.
        field: If the ``dev`` file is JSON Lines, the field that holds the text.
        threads: The number of threads. By default it is every core.

    Returns:
        The mixture. Its vocabulary has the words of all the models.

    Raises:
        ValueError: The models' tokenizers differ, the weights do not suit the models, or ``dev`` is given with them.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel, demo_sentences, mix
        >>> sentences = demo_sentences("dev")
        >>> old, recent = CNLanguageModel(), CNLanguageModel()
        >>> old.fit(sentences[:1500])
        >>> recent.fit(sentences[1500:])
        >>> mixed = mix([old, recent], dev=demo_sentences("test")[-500:])
        >>> [round(weight, 2) for weight in mixed.weights]
        [0.11, 0.89]
    """
    given = Tokenizer(tokenizer) if isinstance(tokenizer, str) else tokenizer
    with progress_bars() as progress:
        return MixedLanguageModel(mix_models(models, dev, weights, given, Reader(encoding, field), threads, progress))
