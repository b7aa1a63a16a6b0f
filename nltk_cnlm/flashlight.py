"""Adapts any model for the beam search decoders of flashlight-text and torchaudio."""

import os
import weakref
from collections.abc import Callable, Iterable
from functools import wraps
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


class _Use:
    """One decoder's use of a FlashlightLM."""

    def __init__(self, lm: "FlashlightLM") -> None:
        self.lm = lm


_uses: weakref.WeakKeyDictionary[Any, _Use] = weakref.WeakKeyDictionary()


def _holding_its_model(initialise: Callable[..., None]) -> Callable[..., None]:
    """Wraps a decoder's ``__init__``, so that the decoder holds its FlashlightLM.

    A decoder holds only the C++ half of a language model, and would lose the Python half that does the scoring.
    """

    @wraps(initialise)
    def initialise_and_hold(decoder: Any, *arguments: Any, **keywords: Any) -> None:
        initialise(decoder, *arguments, **keywords)
        for argument in (*arguments, *keywords.values()):
            if isinstance(argument, FlashlightLM):
                _uses[decoder] = _Use(argument)

    return initialise_and_hold


def _announced(begin: Callable[..., Any]) -> Callable[..., Any]:
    """Wraps a method in which a decoder drops its states and calls ``start``, so that the model knows the caller."""

    @wraps(begin)
    def announce_and_begin(decoder: Any, *arguments: Any, **keywords: Any) -> Any:
        if (use := _uses.get(decoder)) is None:
            return begin(decoder, *arguments, **keywords)
        use.lm._caller = weakref.ref(use)  # noqa: SLF001  (The class is this module's own.)
        try:
            return begin(decoder, *arguments, **keywords)
        finally:
            use.lm._caller = None  # noqa: SLF001

    return announce_and_begin


for _name in dir(_decoder):
    if _name.endswith("Decoder") and isinstance(_class := getattr(_decoder, _name), type):
        _class.__init__ = _holding_its_model(_class.__init__)  # type: ignore[misc]
        for _method in {"decode", "decode_begin"} & set(vars(_class)):
            setattr(_class, _method, _announced(getattr(_class, _method)))


class FlashlightLM(_decoder.LM):  # type: ignore[name-defined, misc]
    """A language model for a flashlight decoder, which scores in log10 as flashlight's ``KenLM`` does.

    ``model`` is a path or a model object. ``words`` are those that the decoder's indices stand for: a list, a
    flashlight ``Dictionary``, or the file of one. Give each decoder a ``FlashlightLM`` of its own.
    """

    def __init__(self, model: AnyModel, words: Iterable[str] | StrPath | Any) -> None:
        super().__init__()
        self._tree = StateTree(open_model(model).scorer, tuple(_entries(words)), _decoder.LMState)
        # The decoder that is about to call `start`, and the one that alone sees this utterance's states, if any.
        self._caller: weakref.ref[_Use] | None = None
        self._starter: weakref.ref[_Use] | None = None
        if type(self).score is FlashlightLM.score:
            self.__dict__["score"] = self._tree  # The decoder then calls the core with no Python in between.

    def start(self, start_with_nothing: bool) -> Any:
        """Return the first state of an utterance, and forget the states of earlier utterances.

        The context is ``<s>``, or is empty with ``start_with_nothing``.
        """
        # Where only a decoder sees the states, they need not be each other's children. They are used again only if
        # that same decoder has dropped them, since anyone who still held one would get a wrong score for it.
        unseen = type(self) is FlashlightLM and self.__dict__.get("score") is self._tree
        earlier, self._starter, self._caller = self._starter, self._caller if unseen else None, None
        links = self._starter is None
        return self._tree.restart(not start_with_nothing, links, not links and earlier == self._starter)

    def score(self, state: Any, usr_token_idx: int) -> tuple[Any, float]:
        """Return the state after the word with the index ``usr_token_idx``, and that word's log10 probability."""
        return self._tree(state, usr_token_idx)

    def finish(self, state: Any) -> tuple[Any, float]:
        """Return the state after ``</s>``, and the log10 probability of ending the sentence there."""
        return self._tree.finish(state)
