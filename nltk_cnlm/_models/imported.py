"""A model that was made by another system, and so holds no text and records no tokenizer."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .. import _core
from .._text.tokens import BEGIN, END, UNKNOWN, as_utf8
from .._util.checks import warn
from .model import OpenModel


@dataclass(frozen=True)
class ArpaSettings:
    """How to read ARPA. The first four are build_binary's flags -u, -s, -i and the opposite of -v."""

    missing_unknown_log10: float = -100
    allows_missing_markers: bool = False
    allows_positive_log10: bool = False
    keeps_word_list: bool = True
    lists_ngrams: bool = False  # Whether to keep the n-grams' words too, which a mixture needs for its export.

    def ngrams_of(self, chunks: Iterable[bytes], name: str) -> _core.Ngrams:
        """Returns a source that parses this ARPA text when it runs, and then warns of any oddities in it."""
        leniency = self.missing_unknown_log10, self.allows_missing_markers, self.allows_positive_log10
        return _core.Ngrams.of_arpa(chunks, *leniency, lambda oddity: warn(f"{name}, {oddity}"))


class ForeignWords(NamedTuple):
    """Describes the words of a model that are not UTF-8."""

    example: bytes
    are_most: bool  # Whether they are most of its words that are not ASCII. If so, its text had another encoding.


class ImportedModel(OpenModel):
    """ARPA, our file made from ARPA, one of KenLM's binaries, or any other kind of file that the core opens."""

    def __init__(self, core: _core.Model, name: str, fingerprint: int = 0, structure: str | None = None) -> None:
        """Wraps an open model. ``fingerprint`` marks its states if the file has no checksums to tell it from others."""
        super().__init__(core.scorer(fingerprint=fingerprint))
        self.core, self._name, self._order = core, name, len(core.counts)
        self._structure, self._has_warned = structure or core.structure, False

    @classmethod
    def from_arpa(cls, chunks: Iterable[bytes], name: str, settings: ArpaSettings) -> "ImportedModel":
        """Reads ARPA, given as bytes cut anywhere, into a hash table in memory. ``name`` is for messages."""
        core = settings.ngrams_of(chunks, name).to_hash_store(settings.keeps_word_list, settings.lists_ngrams)
        model = cls(core, name, structure="ARPA, read into a hash table")
        model.warn_of_foreign_words()
        return model

    @cached_property
    def foreign_words(self) -> ForeignWords | None:
        """Describes the model's words that are not UTF-8, or is None if it has none."""
        try:
            self.core.word_list().decode()
        except UnicodeDecodeError as error:
            others = [word for word in error.object.split(b"\0") if not word.isascii()]
            foreign = [word for word in others if word.decode(errors="replace").encode() != word]
            return ForeignWords(foreign[0][:40], 2 * len(foreign) > len(others))
        return None

    @cached_property
    def lists_words(self) -> bool:
        """Whether the file holds the spellings of its words, which build_binary's -v leaves out."""
        return bool(self.core.word_list())

    def encoder_for(self, encoding: str) -> Callable[[str], bytes]:
        """Returns a function that turns text, read from a file in this encoding, into the bytes of the model's words.

        KenLM knows only bytes, so its models may be in any encoding. A token goes back to the file's own bytes if the
        model's words are in that encoding, and else becomes UTF-8.
        """

        def as_in_file(text: str) -> bytes:
            return text.encode(encoding, "backslashreplace")

        def as_known(token: str) -> bytes:
            return as_in_file(token) if token.isascii() or self.scorer.knows(as_in_file(token)) else as_utf8(token)

        if not self.lists_words:
            return lambda text: b"".join(map(as_known, re.split(r"([ \t-\r]+)", text)))
        return as_in_file if self.foreign_words is not None and self.foreign_words.are_most else as_utf8

    @property
    def may_have_foreign_words(self) -> bool:
        """Whether some of its words are not UTF-8, or it does not list them so that nobody can tell."""
        return self.foreign_words is not None or not self.lists_words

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
        """Whether the file holds the words of its n-grams, and not only their hashes."""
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
