"""Splits text into the subwords of a SentencePiece model, through that library."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from ..._util.caller import option
from ..._util.checks import import_extra
from ..._util.memory import MIB
from ..tokens import SPACE_TOKEN, without_surrogates
from .splitter import Memory, Splitter, Unit

# The memory that the library takes, and how many times its file's size a loaded model takes.
_BYTES_OF_LIBRARY, _GROWTH_OF_LOADED_MODEL = 32 * MIB, 20


@lru_cache(maxsize=4)
def _processor(model: bytes) -> Any:
    """Loads a SentencePiece model from the bytes of its file. Raises ValueError if they are not such a model."""
    if model.startswith(b"{"):
        raise ValueError(
            f"JSON, not a SentencePiece model; for a tokenizer.json, use {option('tokenizer', 'huggingface')}"
        )
    library = import_extra("sentencepiece", "sentencepiece", "the sentencepiece tokenizer")
    try:
        if model:
            return library.SentencePieceProcessor(model_proto=model)
    except RuntimeError:
        pass
    raise ValueError("not a SentencePiece model; give the .model file that spm_train wrote, not its .vocab")


class SentencePieceSplitter(Splitter):
    """Splits text into the pieces of the SentencePiece model whose bytes are ``model``."""

    unit = Unit.SUBWORDS
    has_model = True
    model_file = ".model file"

    def split(self, lines: list[str], threads: int) -> list[str]:
        processor, lines = _processor(self.model), list(map(without_surrogates, lines))
        if len(lines) == 1:
            return [" ".join(processor.encode(lines[0], out_type=str))]
        return list(map(" ".join, processor.encode(lines, out_type=str, num_threads=threads)))

    def join(self, tokens: Sequence[str]) -> str:
        return "".join(tokens).replace(SPACE_TOKEN, " ").removeprefix(" ")

    def can_make(self, token: str) -> bool:
        """Whether the token is a piece of the model, or a single character, which is a token even with no piece."""
        processor = _processor(self.model)
        is_valid = without_surrogates(token) == token
        return len(token) == 1 or (is_valid and processor.piece_to_id(token) != processor.unk_id())

    @property
    def memory(self) -> Memory:
        return Memory(_BYTES_OF_LIBRARY + _GROWTH_OF_LOADED_MODEL * len(self.model))

    def check_model(self) -> None:
        _processor(self.model)
