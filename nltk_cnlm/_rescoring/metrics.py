"""Defines the metrics to tune for: BLEU and chrF by sacrebleu, and WER as jiwer counts it.

Each metric is a function of counts that add up over segments, so a hypothesis is compared with its references only
once.
"""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

from .._util.caller import option
from .._util.checks import import_extra, warn

# The characters of each script that needs a tokenizer of its own. Kana comes first, since Japanese has Han too.
_SCRIPTS = {
    "ja": "[\u3040-\u30ff]",
    "zh": "[\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]",
    "ko": "[\uac00-\ud7af]",
    "unspaced": "[\u0e00-\u0fff\u1000-\u109f\u1780-\u17ff]",
}
_SAMPLE_REFERENCES = 500
_TELLING_SHARE_OF_SCRIPT = 0.15  # A text is in a script that has more than this share of its letters.
_LONGEST_MEAN_WORD = 6  # In a script without spaces, longer "words" on average mean that nobody has put spaces in.
_BLEU_COUNTS = 10  # BLEU counts two lengths, and then the right and the total n-grams of four lengths.


def _script_of(references: Sequence[str]) -> str | None:
    """Returns the key of the first of ``_SCRIPTS`` that a sample of the references is written in, or None."""
    text = "".join(references[:: len(references) // _SAMPLE_REFERENCES + 1])
    letters = sum(map(str.isalpha, text))
    shares = {name: len(re.findall(pattern, text)) / max(letters, 1) for name, pattern in _SCRIPTS.items()}
    return next((name for name, share in shares.items() if share > _TELLING_SHARE_OF_SCRIPT), None)


class Metric(ABC):
    """A measure of a whole list's output against references. Making one raises ImportError without its package."""

    name: ClassVar[str]  # The metric's name as it is printed.
    sign: ClassVar[int] = 1  # This is 1 if a higher score is better, and -1 if a lower one is.
    hopeless: ClassVar[float]  # A worse score means that the references do not fit the list.
    package: ClassVar[str] = "sacrebleu"  # The module that is imported as _library.

    def __init__(self) -> None:
        self._library = import_extra(self.package, "tune", "tuning")

    @abstractmethod
    def adapt_to(self, references: Sequence[Sequence[str]]) -> None:
        """Checks the references and sets the metric up for them. Call it before ``counts`` or ``score``.

        ``references`` is one or more sets, each with a text for every segment.
        """

    @abstractmethod
    def counts(self, hypotheses: Sequence[str], references: Sequence[str]) -> list[Sequence[int]]:
        """Returns the counts of each hypothesis of one segment, against that segment's references."""

    @abstractmethod
    def score(self, counts: Sequence[float]) -> float:
        """Returns the metric, as a percentage, of counts summed over segments. Expected counts need not be whole."""


class _Sacrebleu(Metric):
    """A metric that sacrebleu computes. It calls sacrebleu's private methods, since no public one gives the counts."""

    _metric: Any

    def counts(self, hypotheses: Sequence[str], references: Sequence[str]) -> list[Sequence[int]]:
        prepared, count = self._metric._preprocess_segment, self._metric._compute_segment_statistics  # noqa: SLF001
        known = self._metric._extract_reference_info(list(map(prepared, references)))  # noqa: SLF001
        return [count(prepared(hypothesis), known) for hypothesis in hypotheses]


class _Bleu(_Sacrebleu):
    name = "BLEU"
    hopeless = 0.5

    def adapt_to(self, references: Sequence[Sequence[str]]) -> None:
        script = _script_of(references[0])
        tokenizer = {"zh": "zh", "ja": "ja-mecab", "ko": "ko-mecab", "unspaced": "char", None: "13a"}[script]
        try:
            self._metric = self._library.BLEU(force=True, tokenize=tokenizer)
        except (ImportError, KeyError, RuntimeError):
            other = "char" if script == "ja" else "13a"
            warn(f"BLEU uses the tokenizer {other}; for sacrebleu's usual {tokenizer}, install sacrebleu[{script}]")
            self._metric = self._library.BLEU(force=True, tokenize=other)

    def score(self, counts: Sequence[float]) -> float:
        length, reference_length, *rest = counts
        # sacrebleu takes only whole lengths, so the brevity penalty is left out of its call.
        penalty = math.exp(min(0, 1 - reference_length / length)) if length else 0
        return penalty * float(self._metric.compute_bleu(rest[:4], rest[4:], 1, 1, "exp").score)


class _Chrf(_Sacrebleu):
    name = "chrF"
    hopeless = 5

    def adapt_to(self, references: Sequence[Sequence[str]]) -> None:
        self._metric = self._library.CHRF()

    def score(self, counts: Sequence[float]) -> float:
        return float(self._metric._compute_score_from_stats(counts).score)  # noqa: SLF001


class _BleuAndChrf(Metric):
    """The sum of BLEU and chrF. Weights that are tuned for either one alone give up some of the other."""

    name = "BLEU+chrF"
    hopeless = _Bleu.hopeless + _Chrf.hopeless

    def __init__(self) -> None:
        self._bleu, self._chrf = _Bleu(), _Chrf()

    def adapt_to(self, references: Sequence[Sequence[str]]) -> None:
        self._bleu.adapt_to(references)
        self._chrf.adapt_to(references)

    def counts(self, hypotheses: Sequence[str], references: Sequence[str]) -> list[Sequence[int]]:
        both = (metric.counts(hypotheses, references) for metric in (self._bleu, self._chrf))
        return [[*of_bleu, *of_chrf] for of_bleu, of_chrf in zip(*both, strict=True)]

    def score(self, counts: Sequence[float]) -> float:
        return self._bleu.score(counts[:_BLEU_COUNTS]) + self._chrf.score(counts[_BLEU_COUNTS:])


class _Wer(Metric):
    name = "WER"
    sign = -1
    hopeless = 90
    package = "rapidfuzz.distance"

    def adapt_to(self, references: Sequence[Sequence[str]]) -> None:
        if len(references) > 1:
            raise ValueError(
                f"WER is counted against one reference; give one, or set {option('metric')} to bleu or chrf"
            )
        words = [word for reference in references[0] for word in reference.split()]
        if not words:
            raise ValueError("the references have no words; give the right text for each segment")
        if sum(len(_words(reference)) for reference in references[0]) < len(words):
            warn("the references have tabs or no-break spaces, which as in jiwer do not part words; replace them")
        has_long_words = sum(map(len, words)) > _LONGEST_MEAN_WORD * len(words)
        if has_long_words and _script_of(references[0]) in ("ja", "zh", "unspaced"):
            warn("WER counts words, and the references have no spaces; chrF suits them, or put spaces into both sides")

    def counts(self, hypotheses: Sequence[str], references: Sequence[str]) -> list[Sequence[int]]:
        distance, right = self._library.Levenshtein.distance, _words(references[0])
        return [(distance(_words(hypothesis), right), len(right)) for hypothesis in hypotheses]

    def score(self, counts: Sequence[float]) -> float:
        return 100 * counts[0] / max(counts[1], 1)


def _words(text: str) -> list[str]:
    """Splits text into words as jiwer does, where a lone tab or no-break space does not part two words."""
    return text.split() if text.isprintable() else re.findall("[^ ]+", re.sub(r"\s\s+", " ", text).strip())


METRICS: dict[str, type[Metric]] = {"bleu": _Bleu, "chrf": _Chrf, "bleu+chrf": _BleuAndChrf, "wer": _Wer}


def metric_named(name: str) -> Metric:
    """Returns a new metric of the kind that ``name`` has in ``METRICS``, or raises ValueError."""
    if name not in METRICS:
        raise ValueError(f"unknown metric {name!r}; choose from {', '.join(METRICS)}")
    return METRICS[name]()
