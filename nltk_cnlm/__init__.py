"""An infinite-order Pitman-Yor language model, for users of ``nltk.lm`` and ``kenlm``."""

from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ._old_modules import register as _register_old_modules

# In a checkout, Python finds these sources before the installed package, which alone has the extension.
if _find_spec(f"{__name__}._core") is None:
    __path__ = _import_module("pkgutil").extend_path(__path__, __name__)

_register_old_modules()

if _TYPE_CHECKING:
    from ._comparison import compare
    from ._core import FormatError
    from ._file_scoring.files import score_files
    from ._methods.dirichlet import expected_tables
    from ._nltk.cn_model import CNLanguageModel
    from ._nltk.kenlm_model import KenLMLanguageModel
    from ._nltk.mixed_model import mix
    from ._rescoring.rescore import rescore
    from ._rescoring.tuning import tune_rescoring, tune_weights
    from ._text.tokenizer import Tokenizer

__all__ = [
    "CNLanguageModel",
    "FormatError",
    "KenLMLanguageModel",
    "Tokenizer",
    "compare",
    "expected_tables",
    "mix",
    "rescore",
    "score_files",
    "tune_rescoring",
    "tune_weights",
]

# Imported on first use: nltk takes a second to load, and the kenlm adapter does not need it.
_HOMES = {
    "CNLanguageModel": "_nltk.cn_model",
    "FormatError": "_core",
    "KenLMLanguageModel": "_nltk.kenlm_model",
    "Tokenizer": "_text.tokenizer",
    "compare": "_comparison",
    "expected_tables": "_methods.dirichlet",
    "mix": "_nltk.mixed_model",
    "rescore": "_rescoring.rescore",
    "score_files": "_file_scoring.files",
    "tune_rescoring": "_rescoring.tuning",
    "tune_weights": "_rescoring.tuning",
}


def __getattr__(name: str) -> object:
    if name == "__version__":
        return _import_module("importlib.metadata").version("nltk-cnlm")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
