"""The interface that the rules of every tokenizer have."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar, NamedTuple

from ..._util.caller import option
from ..._util.checks import warn


class Unit(Enum):
    """What a splitter's tokens are."""

    GIVEN = auto()  # They are whatever white space parts, so the text may have been tokenised in any way before.
    MOSES_WORDS = auto()  # They are words by Moses's rules, so text that Moses has tokenised is not cut again.
    WORDS = auto()
    SUBWORDS = auto()
    CHARACTERS = auto()

    @property
    def is_within_words(self) -> bool:
        return self in (Unit.SUBWORDS, Unit.CHARACTERS)


class Memory(NamedTuple):
    """The bytes that a splitter takes beyond a split at white space, as measured on Linux."""

    here: int = 0
    each_process: int = 0  # If this is not 0, the splitter starts a process for each thread that it is given.


@dataclass(frozen=True)
class Splitter(ABC):
    """Cuts sentences into tokens. A subclass needs only ``unit`` and ``split``.

    The ``Tokenizer`` that owns it composes accents, takes <s> and </s> off the ends, and lower-cases the tokens.
    """

    unit: ClassVar[Unit]
    # Whether it is defined by a model file, which the user gives as `pieces`. Such a model has its own rules for
    # Unicode and knows nothing of <s>, so it gets each line as it stands, but for the case.
    has_model: ClassVar[bool] = False

    lang: str
    model: bytes  # These are the file's bytes, or none.

    @abstractmethod
    def split(self, lines: list[str], threads: int) -> list[str]:
        """Returns for each line its tokens, with white space between them. A literal <unk> should stay whole."""

    def split_block(self, block: str, threads: int) -> bytes | None:
        """Splits a run of whole lines into UTF-8 at once, or returns None if that is no quicker than ``split``."""
        return None

    def join(self, tokens: Sequence[str]) -> str:
        """Returns tokens as text for people to read."""
        return " ".join(tokens)

    def can_make(self, token: str) -> bool:
        """Whether any text can give this token."""
        return True

    @property
    def details(self) -> str:
        """What its tokens depend on besides its name, in words that can follow the name in a message."""
        return ""

    @property
    def memory(self) -> Memory:
        return Memory()

    def check_model(self) -> None:  # noqa: B027
        """Raises ValueError if it cannot use its model. The message follows a file's name and "is"."""

    def check_language(self) -> None:
        """Warns if it has no rules for its language."""
        if self.lang != "en":
            warn(f"the language {self.lang!r} has no effect without {option('tokenizer', 'moses')}")

    def check_text(self, text: str) -> None:  # noqa: B027
        """Warns of raw text that it will not split as the user expects."""
