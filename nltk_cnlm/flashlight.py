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

# These come after the check above, which names the extra to install if flashlight is missing.
from flashlight.lib.text.decoder import LMState  # noqa: E402
from flashlight.lib.text.dictionary import Dictionary  # noqa: E402


def _entries(words: Any) -> list[str]:
    """Returns the word for each of the decoder's indices, from a list, a flashlight ``Dictionary`` or its file."""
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
    """A language model for a flashlight decoder, which scores in log10 as flashlight's own ``KenLM`` does.

    Give each decoder one of its own. The decoder calls the methods, whose examples continue the one here.

    Args:
        model: A model object of this package, or the path of any model file.
        words: The word for each of the decoder's indices: a list, a flashlight ``Dictionary``, or the file of one.

    Raises:
        FormatError: The model's file is damaged, or is not a model.
        OSError: A file cannot be read.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel, demo_sentences
        >>> from nltk_cnlm.flashlight import FlashlightLM
        >>> model = CNLanguageModel()
        >>> model.fit(demo_sentences("dev"))
        >>> lm = FlashlightLM(model, ["<unk>", "we", "must", "act"])
    """

    def __init__(self, model: AnyModel, words: Iterable[str] | StrPath | Dictionary) -> None:
        super().__init__()
        self._tree = StateTree(open_model(model).scorer, tuple(_entries(words)), LMState)
        # The decoder that is about to call `start`, and the one that alone sees this utterance's states, if any.
        self._caller: weakref.ref[_Use] | None = None
        self._starter: weakref.ref[_Use] | None = None
        if type(self).score is FlashlightLM.score:
            self.__dict__["score"] = self._tree  # The decoder then calls the core with no Python in between.

    def start(self, start_with_nothing: bool) -> LMState:
        """Begin an utterance, and forget the states of earlier ones.

        Args:
            start_with_nothing: Whether the context is empty. Otherwise it is ``<s>``.

        Returns:
            The utterance's first state.

        Examples:
            >>> state = lm.start(False)
        """
        # Where only a decoder sees the states, they need not be each other's children. They are used again only if
        # that same decoder has dropped them, since anyone who still held one would get a wrong score for it.
        unseen = self._is_unaltered()
        earlier, self._starter, self._caller = self._starter, self._caller if unseen else None, None
        links = self._starter is None
        return self._tree.restart(not start_with_nothing, links, not links and earlier == self._starter)

    def _is_unaltered(self) -> bool:
        """Returns whether no subclass or wrapper stands between a decoder and these methods, to see the states."""
        methods = (getattr(self.start, "__func__", None), getattr(self.finish, "__func__", None))
        return type(self) is FlashlightLM and vars(self).get("score") is self._tree and methods == _OWN_METHODS

    def score(self, state: LMState, usr_token_idx: int) -> tuple[LMState, float]:
        """Score one word.

        Args:
            state: A state of the current utterance.
            usr_token_idx: The word's index in ``words``.

        Returns:
            The state after the word, and the word's log10 probability.

        Raises:
            ValueError: The state is from an earlier utterance, or the index is out of range.

        Examples:
            >>> state, log10 = lm.score(lm.start(False), 1)
            >>> round(log10, 1)
            -1.2
        """
        return self._tree(state, usr_token_idx)

    def finish(self, state: LMState) -> tuple[LMState, float]:
        """Score the end of the sentence.

        Args:
            state: A state of the current utterance.

        Returns:
            The state after ``</s>``, and the log10 probability of ending there.

        Raises:
            ValueError: The state is from an earlier utterance.

        Examples:
            >>> state, log10 = lm.finish(lm.start(False))
            >>> round(log10, 1)
            -3.8
        """
        return self._tree.finish(state)


_OWN_METHODS = (FlashlightLM.start, FlashlightLM.finish)
