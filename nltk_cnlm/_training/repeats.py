"""Warns of training text that repeats itself, and of dev text that repeats the training text."""

from collections.abc import Iterable

from .._util.checks import warn

# These are the shares of repeated training text, and of copied dev text, at which the warnings begin.
_MUCH_REPEATED, _LARGELY_COPIED = 0.25, 0.5
# A shorter text gets no warning: a toy text repeats itself by chance, and its author can see that.
_FEWEST_TOKENS = 1000


def warn_if_repeated(repeated_share: float, tokens: int) -> None:
    """Warns if much of a training text of ``tokens`` tokens is copied from other parts of it.

    ``repeated_share`` is the share of the tokens that would go if only one of each set of copies were kept.
    """
    if repeated_share >= _MUCH_REPEATED and tokens >= _FEWEST_TOKENS:
        warn(
            f"about {repeated_share:.0%} of the training text is repeated from other parts of it, and every copy is "
            "counted; if that is not meant, remove the copies"
        )


def warn_if_dev_is_copied(copied_shares: Iterable[float | None]) -> None:
    """Warns if most of the dev text is in the training text of any of some models.

    ``copied_shares`` has for each model the share of the dev text that is copied, or None if the model holds no text.
    """
    most = max((share for share in copied_shares if share is not None), default=0)
    if most > _LARGELY_COPIED:
        warn(
            f"about {most:.0%} of the dev text is copied from the training text, so what is fitted on it will trust "
            "that text too much; give dev text that was held out of training, or none"
        )
