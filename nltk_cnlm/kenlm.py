"""Provides the Python API of kenlm 0.3.0, on nltk-cnlm's models and on KenLM's own.

Replace ``import kenlm`` with ``from nltk_cnlm import kenlm``, or call ``install()``.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from . import _core
from ._core import State
from ._documents.document import Document as _Document
from ._documents.gates import Documents as _Documents
from ._models.model import OpenModel as _OpenModel
from ._models.opening import Loading as _Loading
from ._models.opening import open_file as _open_file
from ._models.opening import open_model as _open_model
from ._models.scores import perplexity as _perplexity
from ._stand_in import real_kenlm as _real_kenlm
from ._util.checks import thread_count as _thread_count
from ._util.progress import progress_bars as _progress_bars

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

__all__ = ["ARPALoadComplain", "Config", "FullScoreReturn", "LanguageModel", "LoadMethod", "Model", "State", "install"]


class LoadMethod:
    """The values of ``Config.load_method``, which say how a KenLM binary is brought into memory.

    Attributes:
        LAZY: Maps the file, and reads it on demand.
        POPULATE_OR_LAZY: Maps the file, and reads it at once.
        POPULATE_OR_READ: Does the same, and is the default.
        READ: Copies the file into memory.
        PARALLEL_READ: Does the same as ``READ``.

    Examples:
        >>> from nltk_cnlm import kenlm
        >>> config = kenlm.Config()
        >>> config.load_method = kenlm.LoadMethod.LAZY
    """

    LAZY = 0
    POPULATE_OR_LAZY = 1
    POPULATE_OR_READ = 2
    READ = 3
    PARALLEL_READ = 4


_LOADINGS = {
    LoadMethod.LAZY: _Loading.ON_DEMAND,
    LoadMethod.READ: _Loading.INTO_MEMORY,
    LoadMethod.PARALLEL_READ: _Loading.INTO_MEMORY,
}


class ARPALoadComplain:
    """The values of ``Config.arpa_complain``, which are accepted for compatibility and have no effect.

    Examples:
        >>> from nltk_cnlm import kenlm
        >>> config = kenlm.Config()
        >>> config.arpa_complain = kenlm.ARPALoadComplain.NONE
    """

    ALL = 0
    EXPENSIVE = 1
    NONE = 2


class Config:
    """Options for opening a ``Model``.

    Attributes:
        load_method: A ``LoadMethod``, for KenLM's binaries. Our own files are always read on demand.
        show_progress: Whether reading ARPA shows a progress bar on a terminal.
        arpa_complain: Has no effect.

    Examples:
        >>> from nltk_cnlm import kenlm
        >>> config = kenlm.Config()
        >>> config.show_progress = False
    """

    __slots__ = ("arpa_complain", "load_method", "show_progress")

    def __init__(self) -> None:
        self.load_method = LoadMethod.POPULATE_OR_READ
        self.show_progress = True
        self.arpa_complain = ARPALoadComplain.ALL


class FullScoreReturn:
    """The result of ``Model.BaseFullScore``, which keeps each argument as an attribute.

    Args:
        log_prob: The word's log10 probability.
        ngram_length: The length of the longest n-gram that the model knows and that ends in the word.
        oov: Whether the word is outside the vocabulary.

    Examples:
        >>> from nltk_cnlm import kenlm
        >>> kenlm.FullScoreReturn(-1.5, 3, False).ngram_length
        3
    """

    __slots__ = ("log_prob", "ngram_length", "oov")

    def __init__(self, log_prob: float, ngram_length: int, oov: bool) -> None:
        self.log_prob = float(log_prob)
        self.ngram_length = int(ngram_length)
        self.oov = bool(oov)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.log_prob!r}, {self.ngram_length!r}, {self.oov!r})"


class Model(_core.Decoder):
    """A model file that is open for scoring, with the interface of ``kenlm.Model``.

    ``word in model`` says whether a word is in the vocabulary. The examples of the methods continue the one here.

    Args:
        path: A model file of this package, an ARPA file or a KenLM binary.
        config: Options for opening KenLM's files.

    Attributes:
        path: The file's absolute path, as bytes.

    Raises:
        FormatError: The file is damaged, or is not a model.
        OSError: The file cannot be read.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel, demo_sentences, kenlm
        >>> lm = CNLanguageModel()
        >>> lm.fit(demo_sentences("dev"))
        >>> lm.save("model.cnlm")
        >>> model = kenlm.Model("model.cnlm")
        >>> round(model.score("we must act ."), 1), "klingon" in model
        (-5.2, False)
    """

    def __init__(self, path: str | bytes | os.PathLike[str], config: Config | None = None) -> None:
        if config is not None and not isinstance(config, Config):
            raise TypeError(
                f"Argument 'config' has incorrect type (expected kenlm.Config, got {type(config).__name__})"
            )
        self.path = os.path.abspath(os.fsencode(path))  # noqa: PTH100  (As in kenlm, links are not resolved.)
        config = config or Config()
        with _progress_bars() as progress:
            loading = _LOADINGS.get(config.load_method, _Loading.AT_ONCE)
            self._opened = _open_file(path, loading, progress if config.show_progress else None)
        _core.Decoder.__init__(self, self._opened.scorer)

    @property
    def order(self) -> int:
        """The model's order. If that is infinite, this is the length of the longest n-gram that the model knows."""
        return self._opened.order

    def vocabulary(self) -> list[str]:
        """List the model's words. The kenlm package has no such method.

        Returns:
            Every word in the order of its id, with ``<unk>``, ``<s>`` and ``</s>``.

        Raises:
            ValueError: The file is a KenLM binary that was built without its list of words.

        Examples:
            >>> model.vocabulary()[:5]
            ['<unk>', '<s>', '</s>', 'the', 'of']
        """
        return self._opened.vocabulary()

    def document(self, dev: _Documents | None = None) -> _Document:
        """Start a document, which scores each sentence with the earlier ones as context.

        Args:
            dev: Other documents of the same kind, on which to fit how much the earlier sentences count. Give a list of
                sentences for each, or a file with a blank line after each.

        Returns:
            An empty ``nltk_cnlm.Document`` that takes sentences as strings.

        Raises:
            ValueError: The model's probabilities do not sum to 1.

        Examples:
            >>> document = model.document()
            >>> document.add("the panama canal is open .")
            >>> document.score("the canal is open .") > model.score("the canal is open .")
            True
        """
        return _Document(self._opened, dev)

    def perplexity(self, sentence: str | bytes) -> float:
        """Return the perplexity of one sentence.

        Args:
            sentence: Tokens with white space between them.

        Returns:
            The perplexity of the tokens and ``</s>``, unknown words included.

        Examples:
            >>> round(model.perplexity("we must act ."))
            11
        """
        log10 = self.score(sentence)
        words = (sentence.encode(errors="surrogatepass") if isinstance(sentence, str) else sentence).split()
        return _perplexity(log10, len(words) + 1)

    def full_scores(
        self, sentence: str | bytes, bos: bool = True, eos: bool = True
    ) -> Iterator[tuple[float, int, bool]]:
        """Score each token of a sentence.

        Args:
            sentence: Tokens with white space between them.
            bos: Whether the sentence follows ``<s>``.
            eos: Whether to score a ``</s>`` after it.

        Yields:
            The token's log10 probability, the length of the n-gram that matched, and whether the token is unknown.

        Examples:
            >>> for log10, length, unknown in model.full_scores("we must beam", eos=False):
            ...     print(round(log10, 1), length, unknown)
            -1.2 2 False
            -1.0 3 False
            -5.1 1 True
        """
        yield from self._full_scores(sentence, bos, eos)

    def score_batch(
        self, sentences: Iterable[str | bytes], threads: int | None = None, *, bos: bool = True, eos: bool = True
    ) -> NDArray[np.float64]:
        """Score many sentences, on several threads and without the GIL. The kenlm package has no such method.

        Args:
            sentences: Strings of tokens, as for ``score``.
            threads: The number of threads. By default it is every core.
            bos: Whether each sentence follows ``<s>``.
            eos: Whether to score a ``</s>`` after each.

        Returns:
            An array with the log10 probability of each sentence.

        Raises:
            TypeError: ``sentences`` is a single string.

        Examples:
            >>> model.score_batch(["we must act .", "act must we ."]).round(1).tolist()
            [-5.2, -12.1]
        """
        threads = _thread_count(threads)
        if isinstance(sentences, str | bytes):
            raise TypeError(
                "score_batch takes a sequence of sentences, not one string; use score, or wrap it in a list"
            )
        return self._opened.scorer.log10s(sentences, bool(bos), bool(eos), threads)

    def BaseFullScore(self, in_state: State, word: str, out_state: State) -> FullScoreReturn:
        """Score one word as ``BaseScore`` does, and tell more about it.

        Args:
            in_state: The state before the word.
            word: The word.
            out_state: Is set to the state after the word. It may be the same object as ``in_state``.

        Returns:
            The word's log10 probability, the length of the n-gram that matched, and whether the word is unknown.

        Raises:
            ValueError: Another model wrote ``in_state``.

        Examples:
            >>> model.BaseFullScore(kenlm.State(), "klingon", kenlm.State()).oov
            True
        """
        return FullScoreReturn(*self._full_score(in_state, word, out_state))

    def __contains__(self, word: str | bytes) -> bool:
        return self._opened.scorer.knows(word)

    def __repr__(self) -> str:
        return f"<Model from {self.path.rpartition(b'/')[2]!r}>"

    def __deepcopy__(self, memo: object) -> Model:
        return self  # The model never changes, while opening its file again might give another.

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self.path,)


@_open_model.register(Model)
def _model_within(model: Model) -> _OpenModel:
    """Lets ``open_model`` take a ``kenlm.Model`` of ours."""
    return model._opened  # noqa: SLF001  (The class is this module's own.)


class LanguageModel(Model):
    """kenlm's older name for ``Model``.

    Examples:
        >>> from nltk_cnlm import kenlm
        >>> issubclass(kenlm.LanguageModel, kenlm.Model)
        True
    """


def install() -> None:
    """Make every later ``import kenlm`` give this module, here and in the Python processes that this one starts.

    Call it before importing a library that uses kenlm, such as pyctcdecode.

    Examples:
        >>> import nltk_cnlm.kenlm
        >>> nltk_cnlm.kenlm.install()
        >>> import kenlm
        >>> kenlm.__name__
        'nltk_cnlm.kenlm'
    """
    if "kenlm" in sys.modules:
        _real_kenlm.real_kenlm()  # Keep hold of the real kenlm module, which `compare` times.
    sys.modules["kenlm"] = sys.modules[__name__]
    shim = _real_kenlm.SHIM_FOLDER
    if shim not in sys.path:
        sys.path.insert(0, shim)
    inherited = os.environ.get("PYTHONPATH", "")
    if shim not in inherited.split(os.pathsep):
        os.environ["PYTHONPATH"] = shim + os.pathsep + inherited if inherited else shim
