"""Adapts any model for the beam search decoders of flashlight-text and torchaudio."""

import os
import weakref
from collections.abc import Iterable
from typing import Any

from ._core import StateTree
from ._models.opening import AnyModel, open_model
from ._util.checks import import_extra
from ._util.output import StrPath

__all__ = ["FlashlightLM"]

_decoder = import_extra("flashlight.lib.text.decoder", "flashlight", "FlashlightLM", package="flashlight-text")


def _entries(words: Any) -> list[str]:
    """Returns the word for each of the decoder's indices, from a list, a flashlight ``Dictionary`` or its file."""
    from flashlight.lib.text.dictionary import Dictionary

    if isinstance(words, str | os.PathLike):
        os.stat(words)  # noqa: PTH116  (A missing file raises Python's usual error here.)
        words = Dictionary(os.fspath(words))
    return list(map(words.get_entry, range(words.index_size())) if isinstance(words, Dictionary) else words)


def _keep_models_alive(decoder_class: Any) -> None:
    """Makes each decoder of this class hold its FlashlightLM, and be counted there.

    A decoder holds only the C++ half of a language model, and would lose the Python half that does the scoring.
    """
    initialise = decoder_class.__init__

    def initialise_and_hold(decoder: Any, *arguments: Any, **keywords: Any) -> None:
        initialise(decoder, *arguments, **keywords)
        for argument in (*arguments, *keywords.values()):
            if isinstance(argument, FlashlightLM):
                argument._decoders += 1  # noqa: SLF001  (The class is this module's own.)
                weakref.finalize(decoder, id, argument)  # This holds its argument until the decoder is gone.

    initialise_and_hold.__doc__ = initialise.__doc__
    decoder_class.__init__ = initialise_and_hold


for _name in dir(_decoder):
    if _name.endswith("Decoder") and isinstance(getattr(_decoder, _name), type):
        _keep_models_alive(getattr(_decoder, _name))


class FlashlightLM(_decoder.LM):  # type: ignore[name-defined, misc]
    """A language model for a flashlight decoder, which scores in log10 as flashlight's ``KenLM`` does.

    ``model`` is a path or a model object. ``words`` are those that the decoder's indices stand for: a list, a
    flashlight ``Dictionary``, or the file of one. Give each decoder a ``FlashlightLM`` of its own.
    """

    def __init__(self, model: AnyModel, words: Iterable[str] | StrPath | Any) -> None:
        super().__init__()
        self._tree = StateTree(open_model(model).scorer, tuple(_entries(words)), _decoder.LMState)
        self._decoders = 0  # The number of decoders that have been given this model.
        if type(self).score is FlashlightLM.score:
            self.__dict__["score"] = self._tree  # The decoder then calls the core with no Python in between.

    def start(self, start_with_nothing: bool) -> Any:
        """Return the first state of an utterance, and forget the states of earlier utterances.

        The context is ``<s>``, or is empty with ``start_with_nothing``.
        """
        # A second decoder may still hold old states, and would get wrong scores for them rather than an error.
        return self._tree.restart(not start_with_nothing, recycles=self._decoders <= 1)

    def score(self, state: Any, usr_token_idx: int) -> tuple[Any, float]:
        """Return the state after the word with the index ``usr_token_idx``, and that word's log10 probability."""
        return self._tree(state, usr_token_idx)

    def finish(self, state: Any) -> tuple[Any, float]:
        """Return the state after ``</s>``, and the log10 probability of ending the sentence there."""
        return self._tree.finish(state)
