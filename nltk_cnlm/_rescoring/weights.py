"""Tuned weights, and their file."""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path

from .._models.model import OpenModel
from .._text.reader import Reader
from .._text.streams import display_name
from .._util.checks import real_number, warn
from .._util.output import StrPath, replace_atomically
from .features import DECODER, DOCUMENT, Features

_FORMAT = 1


def signature(model: OpenModel) -> str:
    """Tells models apart, but not the layouts of one."""
    return f"{model.decoder.score(''):.3f} {model.decoder.score('<unk>'):.3f}"


@dataclass(frozen=True)
class Weights:
    """A weight for each feature, and what tuning found. ``interval`` is that of ``cross_validated - before``."""

    weights: dict[str, float]
    metric: str | None = None
    before: float | None = None
    after: float | None = None
    cross_validated: float | None = None
    interval: tuple[float, float] | None = None
    models: tuple[str, ...] = field(default=(), repr=False)

    def save(self, path: StrPath) -> None:
        with replace_atomically(path) as file:
            file.write(json.dumps({"format": _FORMAT, **asdict(self)}, indent=2).encode() + b"\n")


def is_weights_file(path: StrPath) -> bool:
    with Path(os.fsdecode(path)).open("rb") as file:
        head = file.read(4096)
    return not head.strip() or (head.lstrip().startswith(b"{") and b'"weights"' in head)


def load_weights(path: StrPath) -> Weights:
    try:
        fields = json.loads("".join(Reader().uninterpreted(path)))
        if not isinstance(fields, dict) or not isinstance(fields.get("weights"), dict) or not fields["weights"]:
            raise ValueError('it has no "weights"')
        if fields.get("format", _FORMAT) != _FORMAT:
            raise ValueError("its format is that of a later release")
        weights = {name: real_number(name, weight) for name, weight in fields["weights"].items()}
        return Weights(weights, models=tuple(map(str, fields.get("models", ()))))
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise ValueError(
            f"{display_name(path)} is not a file of weights ({error}); write one with --tune and --save-weights"
        ) from None


def check_fit(weights: Weights, features: Features) -> None:
    signatures = tuple(map(signature, features.models))
    if weights.models and len(weights.models) != len(signatures):
        raise ValueError(
            f"the weights were tuned with {len(weights.models)} models, and {len(signatures)} are given; "
            "give the same ones, in the same order"
        )
    if any(name.endswith(DOCUMENT) and not name.startswith(DECODER) for name in weights.weights) != any(
        name.endswith(DOCUMENT) for name in features.names
    ):
        raise ValueError("documents were given either in tuning or now; give --documents both times, or neither")
    for name in weights.weights:
        if name not in features.names and not name.startswith(DECODER):
            raise ValueError(
                f"there is a weight for {name!r}, and these models give only {', '.join(features.names)}; "
                "give the models that it was tuned with, in the same order"
            )
    if weights.models not in ((), signatures):
        warn("the weights were tuned with other models, or with these in another order; tune again to be sure of them")
