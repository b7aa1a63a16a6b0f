"""Keeps the package's private names out of the reference, where a reader could neither import them nor look them up."""

import re
from typing import Any

import griffe

# An argument's type is shown only if it is made of these. Its description always says what it may be.
PLAIN_TYPE = re.compile(r"(bool|bytes|float|int|str|None|Iterable|Sequence|Config|State|Tokenizer|Vocabulary|\W)+")


class PlainSignatures(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        for parameter in func.parameters:
            if not PLAIN_TYPE.fullmatch(str(parameter.annotation)):
                parameter.annotation = None

    def on_class_members(self, *, cls: griffe.Class, **_: Any) -> None:
        """Drops a constructor whose arguments are not documented, since only the package calls it."""
        if cls.docstring is None or "Args:" not in cls.docstring.value:
            cls.members.pop("__init__", None)
