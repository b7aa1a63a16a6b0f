"""Defines ``Splitter``, the interface that the rules of every tokenizer implement."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar, NamedTuple

from ..._util.caller import option
from ..._util.checks import warn


class Unit(Enum):
    """The kind of token that a splitter makes."""

    GIVEN = auto()  # Tokens are whatever white space separates, so the text may have been tokenised in any way.
    MOSES_WORDS = auto()  # Tokens are words by Moses's rules, so text that Moses has tokenised is not cut again.
    WORDS = auto()
    SUBWORDS = auto()
    CHARACTERS = auto()

    @property
    def is_within_words(self) -> bool:
        """Whether the tokens are smaller than words."""
        return self in (Unit.SUBWORDS, Unit.CHARACTERS)


class Memory(NamedTuple):
    """The bytes that a splitter takes beyond a split at white space, as measured on Linux."""

    here: int = 0  # The bytes in this process.
    # The bytes in each worker process. If this is not 0, the splitter may start a process for each thread it is given.
    each_process: int = 0


@dataclass(frozen=True)
class Splitter(ABC):
    """Cuts sentences into tokens. A subclass needs only ``unit`` and ``split``.

    The ``Tokenizer`` that owns it composes accents, takes <s> and </s> off the ends, and lower-cases the tokens.
    """

    unit: ClassVar[Unit]
    # Whether the splitter is defined by a model file, which the user gives as `pieces`. Such a model has its own rules
    # for Unicode and knows nothing of <s>, so it gets each line unchanged, except for any lower-casing.
    has_model: ClassVar[bool] = False
    model_file: ClassVar[str] = "model file"  # What a message calls that file, after "the".
    # Whether every token comes from a fixed list, so that `can_make` is exact.
    has_closed_vocabulary: ClassVar[bool] = False

    lang: str
    model: bytes  # The bytes of the model file, which are empty unless `has_model` is set.

    @abstractmethod
    def split(self, lines: list[str], threads: int) -> list[str]:
        """Returns for each line its tokens, with white space between them. A literal <unk> should stay whole."""

    def split_block(self, block: str, threads: int) -> bytes | None:
        """Tokenises a run of whole lines at once, and returns them in UTF-8 with white space between tokens.

        Returns None if the splitter has no way that is quicker than ``split``.
        """
        return None

    def join(self, tokens: Sequence[str]) -> str:
        """Joins tokens into text for people to read."""
        return " ".join(tokens)

    def can_make(self, token: str) -> bool:
        """Whether the splitter could make this token from some text."""
        return True

    def are_byte_level_pieces(self, tokens: Sequence[str]) -> bool:
        """Whether a text's tokens are this splitter's own pieces in byte-level BPE, which ``join`` turns into text."""
        return False

    @property
    def details(self) -> str:
        """A phrase that says what else the tokens depend on, such as " for en". It follows the name in a message."""
        return f" with the pieces {hashlib.sha256(self.model).hexdigest()[:12]}" if self.has_model else ""

    @property
    def memory(self) -> Memory:
        """The memory that the splitter takes, which training counts against its budget."""
        return Memory()

    def check_model(self) -> None:  # noqa: B027
        """Raises ValueError if ``model`` cannot be used. The message must read well after "FILE is "."""

    def check_language(self) -> None:
        """Warns if the splitter has no rules for the language ``lang``."""
        if self.lang != "en":
            warn(f"the language {self.lang!r} has no effect without {option('tokenizer', 'moses')}")

    def check_text(self, text: str) -> None:  # noqa: B027
        """Warns if raw text has something that the splitter will not split as the user expects."""
