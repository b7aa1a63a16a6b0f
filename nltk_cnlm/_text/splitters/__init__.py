"""Holds the rules behind each name that a ``Tokenizer`` can have.

To add a tokenizer, write a ``Splitter`` in a file of its own, and list it in ``SPLITTERS``.
"""

from .char import CharacterSplitter
from .huggingface import HuggingFaceSplitter
from .moses import MosesSplitter
from .sentencepiece import SentencePieceSplitter
from .splitter import Splitter
from .whitespace import WhitespaceSplitter

SPLITTERS: dict[str, type[Splitter]] = {
    "whitespace": WhitespaceSplitter,
    "moses": MosesSplitter,
    "char": CharacterSplitter,
    "sentencepiece": SentencePieceSplitter,
    "huggingface": HuggingFaceSplitter,
}
