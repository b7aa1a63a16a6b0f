"""Holds tuned weights, reads and writes their JSON file, and checks that they fit the models given."""

import json
import os
from dataclasses import asdict, dataclass, field

from .._models.model import OpenModel
from .._text import replacing
from .._text.reader import Reader
from .._text.streams import display_name
from .._util.caller import for_caller, option
from .._util.checks import WrongTypeError, real_number, warn
from .._util.output import StrPath
from .._util.strict_json import as_json
from .features import DECODER, Features
from .model_features import DOCUMENT

_FORMAT = 1  # The version of the file's format.


def signature(model: OpenModel) -> str:
    """Returns two rounded scores that tell models apart, but are the same for both layouts of one model."""
    return f"{model.decoder.score(''):.3f} {model.decoder.score('<unk>'):.3f}"


@dataclass(frozen=True)
class Weights:
    """A weight for each feature of a hypothesis, which ``tune_weights`` returns and ``rescore`` takes.

    Attributes:
        weights: The weights, by the features' names. A feature that is left out has the weight 0.
        metric: The name of the metric that was tuned for.
        before: The metric of the decoder's own ranking.
        after: The metric with these weights, on the list that they were tuned on, which flatters them.
        cross_validated: The metric when each part of the list is ranked by weights tuned on the rest.
        interval: The 95% interval of ``cross_validated - before``. If it includes 0, no gain is shown.
        models: A fingerprint of each model that was tuned with, by which ``rescore`` notices other models.

    Examples:
        >>> from nltk_cnlm import Weights
        >>> weights = Weights({"total": 1.0, "model0": 0.5})
        >>> weights.weights["model0"]
        0.5
    """

    weights: dict[str, float]
    metric: str | None = None
    before: float | None = None
    after: float | None = None
    cross_validated: float | None = None
    interval: tuple[float, float] | None = None
    models: tuple[str, ...] = field(default=(), repr=False)  # The signature of each model that was tuned with.

    def save(self, path: StrPath) -> None:
        """Write the weights as JSON, to a file that ``rescore`` and ``cnlm rescore --weights`` take.

        Args:
            path: The file to write.

        Raises:
            ValueError: ``path`` holds a file that is not one of weights.
            OSError: The file cannot be written.

        Examples:
            >>> weights.save("weights.json")
        """
        with replacing.open_output(path, replacing.WEIGHTS) as file:
            file.write(as_json({"format": _FORMAT, **asdict(self)}, indent=2).encode() + b"\n")


def load_weights(path: StrPath) -> Weights:
    """Reads the weights and the models' signatures from a file, or raises ValueError if it is no file of weights."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise WrongTypeError(
            f"weights= is a {type(path).__name__}; give what tune_weights returned, or its file's path"
        )
    try:
        fields = json.loads("".join(Reader().uninterpreted(path)))
        if not isinstance(fields, dict) or not isinstance(fields.get("weights"), dict) or not fields["weights"]:
            raise ValueError('it has no "weights"')
        if fields.get("format", _FORMAT) != _FORMAT:
            raise ValueError("its format is that of a later release")
        weights = {name: real_number(name, weight) for name, weight in fields["weights"].items()}
        return Weights(weights, models=tuple(map(str, fields.get("models", ()))))
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        cure = for_caller(command="--tune and --save-weights", python="tune_weights(...).save")
        raise ValueError(f"{display_name(path)} is not a file of weights ({error}); write one with {cure}") from None


def check_fit(weights: Weights, features: Features) -> None:
    """Raises ValueError unless ``weights`` are for the number of models and the features that ``features`` has.

    If only the models' signatures differ from those in tuning, it warns.
    """
    signatures = tuple(map(signature, features.models))
    if weights.models and len(weights.models) != len(signatures):
        raise ValueError(
            f"the weights were tuned with {len(weights.models)} models, and {len(signatures)} are given; "
            "give the same ones, in the same order"
        )
    if any(name.endswith(DOCUMENT) and not name.startswith(DECODER) for name in weights.weights) != any(
        name.endswith(DOCUMENT) for name in features.names
    ):
        raise ValueError(
            f"documents were given either in tuning or now; give {option('documents')} both times, or neither"
        )
    for name in weights.weights:
        if name not in features.names and not name.startswith(DECODER):
            raise ValueError(
                f"there is a weight for {name!r}, and these models give only {', '.join(features.names)}; "
                "give the models that it was tuned with, in the same order"
            )
    if weights.models not in ((), signatures):
        warn("the weights were tuned with other models, or with these in another order; tune again to be sure of them")
