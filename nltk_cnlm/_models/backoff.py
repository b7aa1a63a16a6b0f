"""A list of n-grams with backoff weights: ARPA, one of KenLM's binaries, or our file made from ARPA."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import NamedTuple

from .. import _core
from .._text.tokens import BEGIN, END, UNKNOWN
from .._util.checks import warn
from .model import OpenModel


@dataclass(frozen=True)
class ArpaSettings:
    """build_binary's -u, -s, -i and -v, and what a mixture needs."""

    missing_unknown_log10: float = -100
    allows_missing_markers: bool = False
    allows_positive_log10: bool = False
    keeps_word_list: bool = True
    lists_ngrams: bool = False


class ForeignWords(NamedTuple):
    """Describes the words of a model that are not UTF-8."""

    example: bytes
    are_most: bool  # Of its words that are not ASCII. If so, its text had another encoding.


class BackoffModel(OpenModel):
    def __init__(self, core: _core.Backoff, name: str, fingerprint: int = 0, structure: str | None = None) -> None:
        """The fingerprint tells apart the states of KenLM's binaries, which have no checksums to do so."""
        super().__init__(core.scorer(fingerprint))
        self.core, self._name, self._order = core, name, len(core.counts)
        self._structure, self._has_warned = structure or core.structure, False

    @classmethod
    def from_arpa(cls, chunks: Iterable[bytes], name: str, settings: ArpaSettings) -> "BackoffModel":
        core, oddities = _core.read_arpa(chunks, *astuple(settings))
        for oddity in oddities:
            warn(f"{name}, {oddity}")
        model = cls(core, name, structure="ARPA, read into a hash table")
        model.warn_of_foreign_words()
        return model

    @cached_property
    def foreign_words(self) -> ForeignWords | None:
        try:
            self.core.word_list().decode()
        except UnicodeDecodeError as error:
            others = [word for word in error.object.split(b"\0") if not word.isascii()]
            foreign = [word for word in others if word.decode(errors="replace").encode() != word]
            return ForeignWords(foreign[0][:40], 2 * len(foreign) > len(others))
        return None

    @property
    def lists_words(self) -> bool:
        return bool(self.core.word_list())

    def warn_of_foreign_words(self) -> None:
        if self.foreign_words is not None and not self._has_warned:
            self._has_warned = True
            warn(
                f"{self._name} has words that are not UTF-8, such as {self.foreign_words.example!r}, which only "
                "`cnlm query` and bytes from Python will match; for other uses, recode its ARPA file as UTF-8"
            )

    @property
    def order(self) -> int:
        return self._order

    @property
    def records_tokenizer(self) -> bool:
        return False

    @property
    def lists_ngrams(self) -> bool:
        return self.file is not None and b"backoff_ngrams" in dict(self.file.sections())

    @property
    def unk_label(self) -> str:
        return "<UNK>"  # KenLM takes this too for the unknown word.

    @property
    def file(self) -> _core.File | None:
        return self.core.file

    def facts(self) -> dict[str, object]:
        return {"structure": self._structure, "order": self.order, "ngrams": self.core.counts}

    def vocabulary(self) -> list[str]:
        if not (listed := self.core.word_list()):
            raise ValueError(f"{self._name} holds no list of words; build it again without build_binary's -v")
        return list(dict.fromkeys(listed[:-1].decode(errors="surrogateescape").split("\0")))

    @cached_property
    def words(self) -> Sequence[str]:
        others = [word for word in self.vocabulary() if word not in (UNKNOWN, BEGIN, END)]
        if (odd := next((word for word in others if not self.scorer.knows(word)), None)) is not None:
            spelling = odd.encode(errors="surrogateescape")[:40]
            raise ValueError(f"{self._name} has the word {spelling!r}, which is not UTF-8; recode its text")
        return (self.unk_label, END, *others)
