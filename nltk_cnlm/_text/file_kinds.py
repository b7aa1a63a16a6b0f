"""Tells what a file is from its first bytes."""

import os
import re
from enum import Enum
from pathlib import Path

from .._core import KENLM_MAGIC, MAGIC
from .._util.output import StrPath
from .encodings import readable_start

# Any text may come before ARPA's first line, which must be within this.
HEAD_BYTES = 1 << 20
# This is how protobuf writes the start of a piece: two lengths, its spelling, and the tag of its score.
_PIECE = re.compile(rb"\n([\x08-\x7f])\n([\x01-\x78])", re.DOTALL)
_TELLING_PIECES = 3


class FileKind(Enum):
    MODEL = "a model"
    KENLM_BINARY = "a KenLM model"
    ARPA = "an ARPA model"
    PIECES = "a SentencePiece model"
    TEXT = "a text file"
    OTHER = "a file of another kind"


def _begins_with_pieces(head: bytes) -> bool:
    start = 0
    for _ in range(_TELLING_PIECES):
        if not (piece := _PIECE.match(head, start)) or not head.startswith(b"\x15", piece.end() + ord(piece[2])):
            return False
        start = piece.end(1) + ord(piece[1])
    return True


def kind_of_bytes(head: bytes) -> FileKind:
    """Any text that has ARPA's first line counts as ARPA, so that its reader can say what is wrong with it."""
    if head.startswith(MAGIC):
        return FileKind.MODEL
    if head.startswith(KENLM_MAGIC):
        return FileKind.KENLM_BINARY
    if _begins_with_pieces(head):
        return FileKind.PIECES
    text = readable_start(head[:HEAD_BYTES])
    if "\\data\\" in text:
        return FileKind.ARPA
    return FileKind.TEXT if text and "\0" not in text else FileKind.OTHER


def kind_of_file(path: StrPath) -> FileKind:
    """As it is stored, so without unpacking. A pipe is not looked at, since that would use it up."""
    if not (given := Path(os.fsdecode(path))).is_file():
        return FileKind.OTHER
    with given.open("rb") as file:
        return kind_of_bytes(file.read(4096))
