"""Splits text with a SentencePiece model, by that library."""

import os
import re
from functools import lru_cache
from pathlib import Path
from typing import Any

from .._util.checks import import_extra
from .._util.output import StrPath

_MOST_BYTES = 1 << 28
_SURROGATE = re.compile("[\ud800-\udfff]")


@lru_cache(maxsize=4)
def _processor(model: bytes) -> Any:
    library = import_extra("sentencepiece", "sentencepiece", "the sentencepiece tokenizer")
    try:
        if model:
            return library.SentencePieceProcessor(model_proto=model)
    except RuntimeError:
        pass
    raise ValueError("not a SentencePiece model; give the .model file that spm_train wrote, not its .vocab")


def read_pieces(path: StrPath) -> bytes:
    with Path(os.fsdecode(path)).open("rb") as file:
        model = file.read(_MOST_BYTES)
    try:
        _processor(model)
    except ValueError as error:
        raise ValueError(f"{os.fsdecode(path)} is {error}") from None
    return model


def is_piece(model: bytes, token: str) -> bool:
    processor = _processor(model)
    return not _SURROGATE.search(token) and processor.piece_to_id(token) != processor.unk_id()


def split_into_pieces(model: bytes, lines: list[str], threads: int = 1) -> list[str]:
    """Each line's pieces, with spaces between them."""
    processor, lines = _processor(model), [_SURROGATE.sub("\ufffd", line) for line in lines]
    if len(lines) == 1:
        return [" ".join(processor.encode(lines[0], out_type=str))]
    return list(map(" ".join, processor.encode(lines, out_type=str, num_threads=threads)))
