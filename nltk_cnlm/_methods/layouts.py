"""Names the two layouts of a model file, and decides which of them a model gets."""

from .._util.caller import option
from .._util.checks import warn
from .registry import METHODS

FAST, COMPACT = LAYOUTS = ("fast", "compact")
# The fast layout is several times the size of the compact one. Past this many tokens, a common machine cannot hold it.
MOST_TOKENS_FAST_BY_DEFAULT = 250_000_000


def check_layout(layout: str | None, method: str) -> None:
    """Raises ValueError if the layout is unknown, or the method does not have it. None, for the default, passes."""
    if layout is not None and layout not in LAYOUTS:
        raise ValueError(f"unknown layout {layout!r}; choose from {', '.join(LAYOUTS)}")
    if layout == FAST and not METHODS[method].has_fast_layout:
        able = ", ".join(name for name, each in METHODS.items() if each.has_fast_layout)
        raise ValueError(f"method {method!r} has no fast layout; use the compact one, or one of the methods {able}")


def default_layout(method: str, tokens: int) -> str:
    """Returns the layout for a text of so many tokens: fast if the method has it and the text is not too long."""
    return FAST if METHODS[method].has_fast_layout and tokens <= MOST_TOKENS_FAST_BY_DEFAULT else COMPACT


def warn_if_too_long_for_fast(method: str, tokens: int) -> None:
    """Warns if the text's length alone makes the default layout compact rather than fast."""
    if default_layout(method, tokens) != default_layout(method, 0):
        warn(
            f"the text has {tokens:,} tokens, and past {MOST_TOKENS_FAST_BY_DEFAULT:,} the default layout is compact, "
            f"which scores more slowly; choose one with {option('layout')}, or change it later with `cnlm convert`"
        )
