"""An infinite-order Pitman-Yor language model, for users of ``nltk.lm`` and ``kenlm``."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from ._cn_model import CNLanguageModel
    from ._core import FormatError
    from ._tokenizer import Tokenizer

__all__ = ["CNLanguageModel", "FormatError", "Tokenizer"]

# Imported on first use: nltk takes a second to load, and the kenlm adapter does not need it.
_HOMES = {
    "CNLanguageModel": "_cn_model",
    "FormatError": "_core",
    "Tokenizer": "_tokenizer",
}


def __getattr__(name: str) -> object:
    if name == "__version__":
        return _import_module("importlib.metadata").version("nltk-cnlm")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
