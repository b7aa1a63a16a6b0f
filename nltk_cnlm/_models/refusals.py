"""What a kind of model cannot do, and what to do instead."""

from enum import Enum

from .._core import FormatError


class NoTextError(ValueError, AttributeError):
    """A model holds no text. It is an AttributeError too, so that ``hasattr(lm, "sentences")`` is simply false."""


class Ability(Enum):
    """Things that some kinds of model cannot do, each with the type of error to raise and the end of its message."""

    # The types must not change, since users' programs may catch them.
    REFIT = NotImplementedError, "cannot be fitted; CNLanguageModel(order, method='mkn') is the same model"
    COUNTS = AttributeError, "holds no counts; train a CNLanguageModel for them"
    COMPACT = FormatError, "holds no text, so it cannot have the compact layout; leave out --layout"
    SEARCH = NoTextError, "holds no training text; give a model from `cnlm train` or fit, not an export or a mixture"
    LOAD = FormatError, "is not an nltk-cnlm model; open it with KenLMLanguageModel, or give one from `cnlm train`"


def refusal(ability: Ability, kind: str = "a KenLM model") -> Exception:
    """Returns the error that says that a model lacks this ability. ``kind`` begins its message."""
    error_type, reason = ability.value
    error: Exception = error_type(f"{kind} {reason}")
    return error
