"""Tells what a file is from its first bytes."""

import os
import re
from enum import Enum
from pathlib import Path

from .._core import KENLM_MAGIC, MAGIC
from .._util.output import StrPath
from .encodings import readable_start

# Any text may come before ARPA's first line, so that line is looked for in this many bytes.
HEAD_BYTES = 1 << 20
_PEEK_BYTES = 4096  # `kind_of_file` reads this much, which is enough to tell the binary kinds.
# Protobuf starts each piece of a SentencePiece model with the length of its record and the length of its spelling,
# which this matches. The spelling follows, and then the tag of the piece's score.
_PIECE = re.compile(rb"\n([\x08-\x7f])\n([\x01-\x78])", re.DOTALL)
_SCORE_TAG = b"\x15"
_TELLING_PIECES = 3  # A file that starts with this many pieces is taken for a SentencePiece model.


class FileKind(Enum):
    """The kinds of file that can be told apart. Each value names its kind in a message."""

    MODEL = "a model"  # This is one of our own model files.
    KENLM_BINARY = "a KenLM model"
    ARPA = "an ARPA model"
    PIECES = "a SentencePiece model"
    TEXT = "a text file"
    OTHER = "a file of another kind"


def _begins_with_pieces(head: bytes) -> bool:
    """Whether the bytes start as a SentencePiece model does, with several pieces in protobuf's encoding."""
    start = 0
    for _ in range(_TELLING_PIECES):
        if not (piece := _PIECE.match(head, start)) or not head.startswith(_SCORE_TAG, piece.end() + ord(piece[2])):
            return False
        start = piece.end(1) + ord(piece[1])
    return True


def kind_of_bytes(head: bytes) -> FileKind:
    """Returns the kind of a file that starts with ``head``.

    Any text that has ARPA's first line counts as ARPA, so that the ARPA reader can say what is wrong with it.
    """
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
    """Returns the kind of the file at a path, from its first few kilobytes, without unpacking it.

    Anything but a regular file is OTHER. A pipe is not read, since that would use up its data.
    """
    if not (given := Path(os.fsdecode(path))).is_file():
        return FileKind.OTHER
    with given.open("rb") as file:
        return kind_of_bytes(file.read(_PEEK_BYTES))
