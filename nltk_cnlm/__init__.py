"""Language models that use the whole sentence as context, for users of ``nltk.lm`` and ``kenlm``.

A language model gives each word a probability, given the words before it. To train one, give ``fit`` sentences as lists
of tokens. The ``demo`` extra has some to start with.

>>> from nltk_cnlm import CNLanguageModel, demo_sentences
>>> lm = CNLanguageModel()
>>> lm.fit(demo_sentences("train"))

``score`` returns the probability of a word after a context, and ``top_k`` the likeliest words.

>>> round(lm.score("states", ["the", "united"]), 2)
0.88
>>> [word for word, probability in lm.top_k(["the", "american"], 3)]
['people', 'dream', 'flag']

Perplexity measures a model on text that it has not seen. Lower is better.

>>> round(lm.sentence_perplexity(demo_sentences("test")), 1)
91.1

A saved model also opens in ``nltk_cnlm.kenlm``, which has the interface of the kenlm package. There a sentence is a
string, and its score is a log10 probability.

>>> from nltk_cnlm import kenlm
>>> lm.save("model.cnlm")
>>> round(kenlm.Model("model.cnlm").score("the state of the union is strong ."), 1)
-5.2

``rescore`` ranks a translation system's or a speech recogniser's guesses with a model, and ``compare`` measures this
package's methods beside Kneser-Ney. The ``cnlm`` command does all of this from a shell.
"""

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
    from ._comparison.results import ComparedModel, Comparison, ContextGain, OrderPerplexity
    from ._core import FormatError
    from ._demo.speeches import demo_sentences
    from ._documents.document import Document
    from ._explaining.explanation import Explanation
    from ._explaining.rows import Example, Row
    from ._file_scoring.files import score_files
    from ._methods.dirichlet import expected_tables
    from ._models.scores import LineScore
    from ._nltk.cn_model import CNLanguageModel
    from ._nltk.kenlm_model import KenLMLanguageModel
    from ._nltk.mixed_model import MixedLanguageModel, mix
    from ._rescoring.nbest import Hypothesis, Segment
    from ._rescoring.rescore import rescore
    from ._rescoring.tuning import Tuning, tune_rescoring, tune_weights
    from ._rescoring.weights import Weights
    from ._search.match import Match, Window
    from ._search.matches import Matches
    from ._search.training_text import Sentences
    from ._text.tokenizer import Tokenizer

__all__ = [
    "CNLanguageModel",
    "ComparedModel",
    "Comparison",
    "ContextGain",
    "Document",
    "Example",
    "Explanation",
    "FormatError",
    "Hypothesis",
    "KenLMLanguageModel",
    "LineScore",
    "Match",
    "Matches",
    "MixedLanguageModel",
    "OrderPerplexity",
    "Row",
    "Segment",
    "Sentences",
    "Tokenizer",
    "Tuning",
    "Weights",
    "Window",
    "compare",
    "demo_sentences",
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
    "ComparedModel": "_comparison.results",
    "Comparison": "_comparison.results",
    "ContextGain": "_comparison.results",
    "Document": "_documents.document",
    "Example": "_explaining.rows",
    "Explanation": "_explaining.explanation",
    "FormatError": "_core",
    "Hypothesis": "_rescoring.nbest",
    "KenLMLanguageModel": "_nltk.kenlm_model",
    "LineScore": "_models.scores",
    "Match": "_search.match",
    "Matches": "_search.matches",
    "MixedLanguageModel": "_nltk.mixed_model",
    "OrderPerplexity": "_comparison.results",
    "Row": "_explaining.rows",
    "Segment": "_rescoring.nbest",
    "Sentences": "_search.training_text",
    "Tokenizer": "_text.tokenizer",
    "Tuning": "_rescoring.tuning",
    "Weights": "_rescoring.weights",
    "Window": "_search.match",
    "compare": "_comparison",
    "demo_sentences": "_demo.speeches",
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
