"""Spells an option in a message as the caller writes it: as a flag under ``cnlm``, and else as a keyword."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_command = ContextVar("is_command", default=False)


@contextmanager
def as_command() -> Iterator[None]:
    """Makes messages name options as command-line flags, for the length of a ``with`` block."""
    token = _is_command.set(True)
    try:
        yield
    finally:
        _is_command.reset(token)


def option(keyword: str, value: object = None) -> str:
    """Returns an option as the caller would write it, flag or keyword, with its value if one is given.

    >>> option("temp_dir"), option("temp_dir", "")
    ('temp_dir=', "temp_dir=''")
    >>> with as_command():
    ...     option("temp_dir"), option("temp_dir", "")
    ('--temp-dir', "--temp-dir ''")
    """
    if not _is_command.get():
        return f"{keyword}=" + ("" if value is None else repr(value))
    return "--" + keyword.replace("_", "-") + ("" if value is None else " " + shlex.quote(str(value)))


def for_caller(*, command: str, python: str) -> str:
    """Returns the wording ``command`` under ``cnlm``, and else the wording ``python``.

    Use it where two messages differ by more than the spelling of an option.
    """
    return command if _is_command.get() else python
