"""A model that was made by another system, and so holds no text and records no tokenizer."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .. import _core
from .._methods.layouts import FAST
from .._text import replacing
from .._text.tokens import BEGIN, END, UNKNOWN, as_utf8
from .._util.budget import Budget, Limits, Needs
from .._util.checks import thread_count, warn
from .._util.output import StrPath
from .._util.progress import Progress
from .model import OpenModel

_WORDS_FOR_A_SLOW_SEARCH = 100_000  # A search for the n-grams of so many words takes minutes.
# An n-gram has its slots in our hash table, its hash while that grows, and at worst a backoff weight of its own.
_BYTES_TO_CONVERT_AN_NGRAM = 40


@dataclass(frozen=True)
class ArpaSettings:
    """How to read ARPA. The first four are build_binary's flags -u, -s, -i and the opposite of -v."""

    missing_unknown_log10: float = -100
    allows_missing_markers: bool = False
    allows_positive_log10: bool = False
    keeps_word_list: bool = True
    lists_ngrams: bool = False  # Whether to keep the n-grams' words too, which makes a mixture's export quicker.


class ArpaText(NamedTuple):
    """An ARPA file that has been opened, but not yet read."""

    chunks: Iterable[bytes]  # Its bytes, cut anywhere. They can be read only once.
    name: str  # What messages call the file.
    settings: ArpaSettings = ArpaSettings()

    def ngrams(self) -> _core.Ngrams:
        """Returns a source that parses the text when it runs, and then warns of any oddities in it."""
        settings = self.settings
        leniency = settings.missing_unknown_log10, settings.allows_missing_markers, settings.allows_positive_log10
        return _core.Ngrams.of_arpa(self.chunks, *leniency, lambda oddity: warn(f"{self.name}, {oddity}"))


class ForeignWords(NamedTuple):
    """Describes the words of a model that are not UTF-8."""

    example: bytes
    are_most: bool  # Whether they are most of its words that are not ASCII. If so, its text had another encoding.


class ImportedModel(OpenModel):
    """ARPA, our file made from ARPA, one of KenLM's binaries, or any other kind of file that the core opens."""

    def __init__(self, core: _core.Model, name: str, fingerprint: int = 0, structure: str | None = None) -> None:
        """Wraps an open model. ``fingerprint`` marks its states if the file has no checksums to tell it from others."""
        super().__init__(core.scorer(fingerprint=fingerprint))
        self.core, self.name, self._order = core, name, len(core.counts)
        self._structure, self._has_warned = structure or core.structure, False
        # For a model that was read from ARPA, this opens that file again. It gives None if the file has changed.
        self.read_again: Callable[[], ArpaText | None] = lambda: None

    @classmethod
    def from_arpa(cls, arpa: ArpaText) -> "ImportedModel":
        """Reads ARPA into a hash table in memory."""
        contents = arpa.settings.keeps_word_list, arpa.settings.lists_ngrams
        core = arpa.ngrams().to_hash_store(*contents, thread_count(None), None)
        model = cls(core, arpa.name, structure="ARPA, read into a hash table")
        model.warn_of_foreign_words()
        return model

    def converted(
        self, layout: str, threads: int | None = None, progress: Progress | None = None, limits: Limits | None = None
    ) -> OpenModel:
        """Returns the model in our own format, which for a KenLM binary means listing its n-grams."""
        if self.file is not None or layout != FAST or not self.lists_words:
            return super().converted(layout, threads, progress, limits)
        needs = Needs(self.prepare_listing() + _BYTES_TO_CONVERT_AN_NGRAM * sum(self.core.counts))
        Budget(limits or Limits()).require(needs, "converting this model")
        core = _core.Ngrams.of_model(self.core).to_hash_store(True, False, thread_count(threads), progress)
        return ImportedModel(core, self.name)

    def save(self, path: StrPath, output: replacing.Output = replacing.MODEL) -> None:
        """Writes the model's file to a path. One in another system's format is copied as it is."""
        if self.file is not None:
            return super().save(path, output)
        with replacing.open_output(path, replacing.BINARY) as file:
            file.write(memoryview(self.core))
        return None

    def verify(self) -> None:
        """Checks as much as a KenLM binary allows, which has no checksums: its words, and in a trie every n-gram."""
        if self.file is not None:
            self.file.verify()
        elif self.lists_words and "trie" in self.core.structure:
            _core.Ngrams.of_model(self.core).discard(thread_count(None))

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
                f"{self.name} has words that are not UTF-8, such as {self.foreign_words.example!r}, which only "
                "`cnlm query` and bytes from Python will match; for other uses, recode its ARPA file as UTF-8"
            )

    @property
    def order(self) -> int:
        return self._order

    @property
    def records_tokenizer(self) -> bool:
        return False

    def prepare_listing(self) -> int:
        """Returns the bytes of memory that listing the n-grams takes, having checked that it can be done.

        A hash table keeps only the hashes of its n-grams, so they are found by a search. It warns if that will be slow.
        """
        self.require_word_list()
        is_listed = self.file is not None and b"backoff_ngrams" in dict(self.file.sections())
        if is_listed or (self.file is None and "probing" not in self.core.structure):
            return memoryview(self.core).nbytes
        if (words := self.core.counts[0]) > _WORDS_FOR_A_SLOW_SEARCH:
            warn(
                f"{self.name} holds only hashes of its n-grams, and finding them among its {words:,} words will take "
                "long; use its ARPA file or a trie, if you have one"
            )
        return memoryview(self.core).nbytes + _core.memory_of_finding(self.core.counts)

    def require_word_list(self) -> None:
        """Raises ValueError if the file leaves out the spellings of its words."""
        if not self.lists_words:
            raise ValueError(f"{self.name} holds no list of words; build it again without build_binary's -v")

    @property
    def unk_label(self) -> str:
        return "<UNK>"  # KenLM takes this too for the unknown word.

    @property
    def file(self) -> _core.File | None:
        return self.core.file

    def facts(self) -> dict[str, object]:
        return {"structure": self._structure, "order": self.order, "ngrams": self.core.counts}

    def vocabulary(self) -> list[str]:
        self.require_word_list()
        return list(dict.fromkeys(self.core.word_list()[:-1].decode(errors="surrogateescape").split("\0")))

    @cached_property
    def words(self) -> Sequence[str]:
        others = [word for word in self.vocabulary() if word not in (UNKNOWN, BEGIN, END)]
        if (odd := next((word for word in others if not self.scorer.knows(word)), None)) is not None:
            spelling = odd.encode(errors="surrogateescape")[:40]
            raise ValueError(f"{self.name} has the word {spelling!r}, which is not UTF-8; recode its text")
        return (self.unk_label, END, *others)
