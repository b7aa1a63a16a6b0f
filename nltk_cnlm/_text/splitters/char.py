"""Makes each character a token, with one more for the space between two words."""

from collections.abc import Sequence

from ..._core import split_characters
from ..tokens import SPACE_TOKEN, as_utf8, split_lines
from .splitter import Splitter, Unit


class CharacterSplitter(Splitter):
    """Splits text into single characters, with ``SPACE_TOKEN`` between two words."""

    unit = Unit.CHARACTERS

    def split(self, lines: list[str], threads: int) -> list[str]:
        block = "".join(line.replace("\n", " ") + "\n" for line in lines)
        return split_lines(self.split_block(block, threads).decode("utf-8", "surrogatepass"))

    def split_block(self, block: str, threads: int) -> bytes:
        return split_characters(as_utf8(block), threads)

    def join(self, tokens: Sequence[str]) -> str:
        return "".join(tokens).replace(SPACE_TOKEN, " ")

    def can_make(self, token: str) -> bool:
        return len(token) == 1
