"""The rules behind each name that a ``Tokenizer`` can have. Each is one file, and one line here."""

from .char import CharacterSplitter
from .moses import MosesSplitter
from .sentencepiece import SentencePieceSplitter
from .splitter import Splitter
from .whitespace import WhitespaceSplitter

SPLITTERS: dict[str, type[Splitter]] = {
    "whitespace": WhitespaceSplitter,
    "moses": MosesSplitter,
    "char": CharacterSplitter,
    "sentencepiece": SentencePieceSplitter,
}
