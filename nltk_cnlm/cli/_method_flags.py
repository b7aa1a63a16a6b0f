"""Turns the methods' options into flags. Several methods can share a flag, so the help is written out by method."""

import textwrap
from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction, Namespace, RawDescriptionHelpFormatter
from typing import Any

from .._core import Option
from .._methods.options import placeholder
from .._methods.registry import METHODS, option_value

_OPTIONS = {option.name: option for method in METHODS.values() for option in method.options}
_HELP_INDENT = " " * 24  # argparse starts the help of its own flags at this column.
_HELP_COLUMNS = 80


def _flag(option: Option) -> str:
    return f"--{option.name.replace('_', '-')}"


def _described(option: Option) -> str:
    """Returns the help for one option, laid out as argparse lays out a flag's."""
    has_default = option.default_json not in ("null", "[]", "false")
    text = option.help + (f"; default: {option.default_json.strip(chr(34))}" if has_default else "")
    usage = f"  {_flag(option)} {placeholder(option)}".rstrip()
    lines = textwrap.fill(text, _HELP_COLUMNS, initial_indent=_HELP_INDENT, subsequent_indent=_HELP_INDENT)
    return usage + lines[len(usage) :] if len(usage) + 2 <= len(_HELP_INDENT) else f"{usage}\n{lines}"


def add_to(parser: ArgumentParser) -> None:
    """Adds a flag for every option of every method, and lists them by method at the end of the parser's help."""
    for option in _OPTIONS.values():
        kind: dict[str, Any] = {"action": BooleanOptionalAction} if option.kind == "switch" else {"type": option_value}
        parser.add_argument(_flag(option), default=SUPPRESS, help=SUPPRESS, **kind)
    groups = (
        "\n".join([f"--method {name}: {method.summary}", *map(_described, method.options)])
        for name, method in METHODS.items()
    )
    parser.formatter_class = RawDescriptionHelpFormatter
    parser.epilog = "\n\n".join(["The methods and their options follow. Lists are written as in JSON.", *groups])


def given(args: Namespace) -> dict[str, Any]:
    """Returns by name the methods' options that the command line gave. Defaults are not included."""
    return {name: value for name, value in vars(args).items() if name in _OPTIONS}
