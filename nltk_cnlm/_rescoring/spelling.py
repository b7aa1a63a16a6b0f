"""Makes a model of characters from the text that a model of words holds.

Such a model sees the endings and compounds that whole words hide. It needs long contexts, which is what ours have.
"""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from .._methods.layouts import COMPACT
from .._methods.recipe import Recipe
from .._models.trained import Trained
from .._text.tokenizer import Tokenizer, splitter_of, tokenise_lines
from .._text.tokens import as_utf8, split_tokens
from .._training.training import Training

_CHARACTERS = Tokenizer("char", keep_unicode=True)
# Each model's model of characters, for as long as the first is open, so that tuning and rescoring share one.
_made: WeakKeyDictionary[Trained, Trained] = WeakKeyDictionary()


def _spelt(model: Trained, sentences: Sequence[Sequence[str]], threads: int) -> bytes:
    """Returns a line of characters for each sentence of the model's tokens."""
    lines = tokenise_lines(_CHARACTERS, list(map(splitter_of(model.tokenizer).join, sentences)), threads)
    return as_utf8("".join(f"{line}\n" for line in lines))


def _model_of_characters(model: Trained, threads: int) -> Trained:
    if model not in _made:
        with Training(Recipe(tokenizer=_CHARACTERS, layout=COMPACT), threads) as training:
            training.corpus.add_lines(_spelt(model, list(model.text()), threads), True, threads)
            _made[model] = training.finish(warns_of_repeats=False, is_kept=False)
    return _made[model]


def scores_of_characters(model: Trained, lines: Sequence[str], threads: int) -> NDArray[np.float64]:
    """Returns the log10 probability of each line's characters. The lines are in the tokens of ``model``."""
    spelt = _spelt(model, list(map(split_tokens, lines)), threads)
    return np.array(_model_of_characters(model, threads).totals(spelt, threads)[0], np.float64)
