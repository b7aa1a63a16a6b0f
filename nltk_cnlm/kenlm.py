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
    """The values of ``Config.load_method``.

    ``LAZY`` maps the file and reads it on demand, the two ``POPULATE`` values map it and read it at once, and ``READ``
    and ``PARALLEL_READ`` copy it into memory.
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
    """The values of ``Config.arpa_complain``, which are accepted for compatibility and have no effect."""

    ALL = 0
    EXPENSIVE = 1
    NONE = 2


class Config:
    """Options for opening a ``Model``.

    ``load_method`` says how a KenLM binary is brought into memory, and ``show_progress`` whether reading ARPA shows a
    progress bar. ``arpa_complain`` has no effect.
    """

    __slots__ = ("arpa_complain", "load_method", "show_progress")

    def __init__(self) -> None:
        self.load_method = LoadMethod.POPULATE_OR_READ
        self.show_progress = True
        self.arpa_complain = ARPALoadComplain.ALL


class FullScoreReturn:
    """A word's log10 probability, the length of the n-gram that matched, and whether the word is unknown."""

    __slots__ = ("log_prob", "ngram_length", "oov")

    def __init__(self, log_prob: float, ngram_length: int, oov: bool) -> None:
        self.log_prob = float(log_prob)
        self.ngram_length = int(ngram_length)
        self.oov = bool(oov)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.log_prob!r}, {self.ngram_length!r}, {self.oov!r})"


class Model(_core.Decoder):
    """A language model file: ours, ARPA, or a KenLM binary."""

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
        """Return every word, ``<unk>``, ``<s>`` and ``</s>`` included."""
        return self._opened.vocabulary()

    def document(self, dev: _Documents | None = None) -> _Document:
        """Return an empty document, which scores sentences given those added to it.

        ``dev`` is other documents, on which its mixing weights are fitted first.
        """
        return _Document(self._opened, dev)

    def perplexity(self, sentence: str | bytes) -> float:
        """Return the perplexity of one sentence, counting its ``</s>``."""
        log10 = self.score(sentence)
        words = (sentence.encode(errors="surrogatepass") if isinstance(sentence, str) else sentence).split()
        return _perplexity(log10, len(words) + 1)

    def full_scores(
        self, sentence: str | bytes, bos: bool = True, eos: bool = True
    ) -> Iterator[tuple[float, int, bool]]:
        """Yield each token's log10 probability, the length of the n-gram that matched, and whether it is unknown."""
        yield from self._full_scores(sentence, bos, eos)

    def score_batch(
        self, sentences: Iterable[str | bytes], threads: int | None = None, *, bos: bool = True, eos: bool = True
    ) -> NDArray[np.float64]:
        """Return the log10 probability of each sentence, as ``score`` does, on several threads and without the GIL."""
        threads = _thread_count(threads)
        if isinstance(sentences, str | bytes):
            raise TypeError(
                "score_batch takes a sequence of sentences, not one string; use score, or wrap it in a list"
            )
        return self._opened.scorer.log10s(sentences, bool(bos), bool(eos), threads)

    def BaseFullScore(self, in_state: State, word: str, out_state: State) -> FullScoreReturn:
        """Score a word as ``BaseScore`` does, and add the matched n-gram's length and whether the word is unknown."""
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
    """kenlm's older name for ``Model``."""


def install() -> None:
    """Make every later ``import kenlm`` give this module, here and in the Python processes that this one starts."""
    if "kenlm" in sys.modules:
        _real_kenlm.real_kenlm()  # Keep hold of the real kenlm module, which `compare` times.
    sys.modules["kenlm"] = sys.modules[__name__]
    shim = _real_kenlm.SHIM_FOLDER
    if shim not in sys.path:
        sys.path.insert(0, shim)
    inherited = os.environ.get("PYTHONPATH", "")
    if shim not in inherited.split(os.pathsep):
        os.environ["PYTHONPATH"] = shim + os.pathsep + inherited if inherited else shim
