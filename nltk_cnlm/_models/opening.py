"""Opens any model: a file of any kind, or one of this package's model objects."""

import os
from collections.abc import Mapping
from functools import singledispatch
from typing import Any, TypeAlias

from .. import _core
from .._util.output import StrPath
from .model import OpenModel
from .real_kenlm import RealKenlm, is_kenlm_file
from .refusals import Ability, refusal
from .trained import Trained

# A path, or an object of a class that is registered below.
AnyModel: TypeAlias = Any


@singledispatch
def open_model(source: AnyModel) -> OpenModel:
    """A class that wraps a model registers itself here, so that the tasks need not import it."""
    return open_file(source)


def open_file(path: StrPath | bytes, kenlm_settings: Mapping[str, object] | None = None) -> OpenModel:
    """Without settings, KenLM's files open silently. Errors are those of ``kenlm.Model``."""
    name = os.path.abspath(os.fsdecode(path))  # noqa: PTH100  (As in kenlm, links are not resolved.)
    try:
        return RealKenlm(name, kenlm_settings) if is_kenlm_file(name) else Trained.load(name)
    except (OSError, ValueError) as error:
        if str(error).startswith("Cannot read model"):
            raise
        kind = _core.FormatError if isinstance(error, _core.FormatError) else OSError
        raise kind(f"Cannot read model '{os.fsdecode(path)}' ({error})") from error


def open_trained(path: StrPath, ability: Ability) -> Trained:
    """For what only our own files can do. Another kind is refused without the cost of opening it."""
    try:
        return Trained.load(path)
    except _core.FormatError:
        if is_kenlm_file(os.fsdecode(path)):
            raise refusal(ability, f"{os.fsdecode(path)} is a KenLM model, which") from None
        raise
