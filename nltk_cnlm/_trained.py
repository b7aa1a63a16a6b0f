"""A trained model and its file, without NLTK."""

import os
import stat
from functools import cached_property
from pathlib import Path
from typing import Any

from . import _core
from ._checks import thread_count
from ._layouts import COMPACT, FAST, check_layout
from ._output import StrPath, replace_atomically
from ._progress import Progress
from ._recipe import Recipe


def is_model_file(path: StrPath) -> bool:
    if not (given := Path(os.fsdecode(path))).is_file():
        return False
    with given.open("rb") as file:
        return file.read(len(_core.MAGIC)) == _core.MAGIC


class Trained:
    """Never changes, so threads can share it."""

    def __init__(self, core: _core.Model) -> None:
        self.core = core
        try:
            self.recipe = Recipe.from_json(core.metadata, FAST if core.is_fast else COMPACT)
        except (KeyError, TypeError, ValueError, RecursionError) as error:
            raise _core.FormatError(
                f"the model's settings are damaged or too new ({error}); upgrade nltk-cnlm, or train again"
            ) from None

    @classmethod
    def load(cls, path: StrPath) -> "Trained":
        with Path(os.fsdecode(path)).open("rb") as file:
            try:
                if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                    return cls(_core.Model.map(file.fileno()))
                head = file.read(len(_core.MAGIC))  # A pipe cannot be mapped.
                return cls.from_bytes(head + file.read() if head == _core.MAGIC else head)
            except _core.FormatError as error:
                raise _core.FormatError(f"{os.fsdecode(path)}: {error}") from None

    @classmethod
    def from_bytes(cls, data: bytes) -> "Trained":
        return cls(_core.Model.from_bytes(data))

    def save(self, path: StrPath) -> None:
        self.core.verify()  # Damage in a mapped file must not replace a good one.
        with replace_atomically(path) as file:
            file.write(memoryview(self.core))

    def converted(self, layout: str, threads: int | None = None, progress: Progress | None = None) -> "Trained":
        check_layout(layout, self.recipe.method)
        if layout == self.recipe.layout:
            return self
        return Trained(_core.convert(self.core, layout == FAST, thread_count(threads), progress))

    def __reduce__(self) -> tuple[Any, ...]:
        return Trained.from_bytes, (bytes(self.core),)

    def __deepcopy__(self, memo: object) -> "Trained":
        return self

    def knows(self, word: str) -> bool:
        """Whether the word is in the vocabulary, as the unknown word's label is."""
        return self.core.word_id(word) != 0 or word == self.recipe.vocabulary.unk_label

    @property
    def size(self) -> int:
        return memoryview(self.core).nbytes

    @cached_property
    def order(self) -> int:
        """For an infinite order, the length of the longest n-gram that the model knows."""
        return self.recipe.order or len(self.core.ngram_totals())

    @cached_property
    def words(self) -> list[str]:
        """By id. The unknown word goes by the vocabulary's label."""
        return [self.recipe.vocabulary.unk_label, *self.core.words()[1:]]
