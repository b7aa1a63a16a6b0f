"""Tells what a file is from its first bytes."""

import os
import re
from collections.abc import Collection
from contextlib import suppress
from enum import Enum
from pathlib import Path

from .._core import KENLM_MAGIC, MAGIC
from .._util.output import StrPath
from .streams import read_chunks

# Any text may come before ARPA's first line, which must be within this.
HEAD_BYTES = 1 << 20
# In protobuf: a spelling, a score of 0, and a kind that is not the ordinary one.
_FIRST_PIECE = re.compile(rb"\n.\n..{1,60}\x15\0{4}\x18[\x02-\x06]", re.DOTALL)


class FileKind(Enum):
    MODEL = "a model"
    KENLM_BINARY = "a KenLM model"
    ARPA = "an ARPA model"
    PIECES = "a SentencePiece model"
    TEXT = "a text file"
    OTHER = "a file"


def kind_of_bytes(head: bytes) -> FileKind:
    if head.startswith(MAGIC):
        return FileKind.MODEL
    if head.startswith(KENLM_MAGIC):
        return FileKind.KENLM_BINARY
    if _FIRST_PIECE.match(head):
        return FileKind.PIECES
    if b"\\data\\" in head[:HEAD_BYTES]:
        return FileKind.ARPA
    return FileKind.TEXT if b"\n" in head and b"\0" not in head else FileKind.OTHER


def kind_of_file(path: StrPath) -> FileKind:
    """As it is stored, so without unpacking. A pipe is not looked at, since that would use it up."""
    if not (given := Path(os.fsdecode(path))).is_file():
        return FileKind.OTHER
    with given.open("rb") as file:
        return kind_of_bytes(file.read(4096))


def refuse_to_replace(path: StrPath, kinds: Collection[FileKind]) -> None:
    """`--model *.txt` would otherwise destroy the first of the files."""
    kind = kind_of_file(path)
    if Path(os.fsdecode(path)).is_file() and kind not in kinds:
        with suppress(ValueError):  # What cannot be unpacked is not worth keeping.
            kind = kind_of_bytes(next(read_chunks(Path(os.fsdecode(path)).absolute()), b""))
    if kind in kinds:
        raise ValueError(
            f"{os.fsdecode(path)} is {kind.value}, and would be overwritten; choose another output, or delete it first"
        )
