"""Opens any model: a file of any kind, or one of this package's model objects."""

import os
from collections.abc import Callable, Iterator
from enum import Enum
from functools import singledispatch
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias, TypeVar

from .. import _core
from .._text.encodings import evident_encoding, in_utf_8
from .._text.file_kinds import HEAD_BYTES, FileKind, kind_of_bytes
from .._text.streams import display_name, read_chunks
from .._util import system
from .._util.output import StrPath
from .._util.progress import Progress
from .imported import ArpaSettings, ImportedModel
from .mixture import Mixture
from .model import OpenModel
from .refusals import Ability, refusal
from .trained import Trained

# A path, or an object of a class that is registered below.
AnyModel: TypeAlias = Any
FromArpa = TypeVar("FromArpa")

_MAGIC_BYTES = 4096  # These are enough for the core to recognise a file.
_OTHER_FORMATS = {
    (b"blmt", b"Qblmt"): "an IRSTLM binary; write it as ARPA with `compile-lm --text=yes`",
    (b"SRILM_BINARY_NGRAM",): "an SRILM binary; write it as ARPA with `ngram -write-lm`",
    (b"Trie Language Model", b"\x11\0\0\0Darpa"): "a Sphinx binary; write it as ARPA with `sphinx_lm_convert`",
    (b"version https://git-lfs",): "a pointer of Git LFS, not the model; fetch that with `git lfs pull`",
}


class Loading(Enum):
    """How a KenLM binary is brought into memory. Our own files are always mapped, and read on demand."""

    ON_DEMAND, AT_ONCE, INTO_MEMORY = range(3)


@singledispatch
def open_model(source: AnyModel) -> OpenModel:
    """Returns the open model behind a path or a model object.

    Each class that wraps a model registers itself here, so that the callers need not import it.
    """
    return open_file(source)


def open_file(
    path: StrPath | bytes, loading: Loading = Loading.ON_DEMAND, progress: Progress | None = None
) -> OpenModel:
    """Opens a model file of any kind, ARPA included. It fails with OSError, worded as ``kenlm.Model`` words it."""
    name = os.path.abspath(os.fsdecode(path))  # noqa: PTH100  (As in kenlm, links are not resolved.)
    if path == "-" and not Path(name).exists():
        raise OSError("Cannot read model '-' (there is no such file; for standard input, write /dev/stdin)")
    try:
        return _open(name, lambda chunks: ImportedModel.from_arpa(chunks, name, ArpaSettings()), loading, progress)
    except (OSError, ValueError) as error:
        kind = _core.FormatError if isinstance(error, _core.FormatError) else OSError
        raise kind(f"Cannot read model '{os.fsdecode(path)}' ({error})") from error


def open_source(path: StrPath, settings: ArpaSettings | None = None, progress: Progress | None = None) -> OpenModel:
    """Opens a model of any kind for a command that reads nothing else, so that ``-`` can be standard input."""
    name = display_name(path)
    try:
        return _open(
            path, lambda chunks: ImportedModel.from_arpa(chunks, name, settings or ArpaSettings()), progress=progress
        )
    except _core.FormatError as error:
        raise _core.FormatError(f"{name}: {error}") from None


def open_trained(path: StrPath, ability: Ability) -> Trained | Mixture:
    """Opens a trained model or a mixture. Any other kind is refused as lacking ``ability``, and ARPA is not read."""
    try:
        model = _open(Path(os.fsdecode(path)).absolute(), lambda _: None)
    except _core.FormatError as error:
        raise _core.FormatError(f"{os.fsdecode(path)}: {error}") from None
    if not isinstance(model, Trained | Mixture):
        raise refusal(ability, f"{os.fsdecode(path)} is a KenLM model, which")
    return model


def _open(
    path: StrPath,
    read_arpa: Callable[[Iterator[bytes]], FromArpa],
    loading: Loading = Loading.ON_DEMAND,
    progress: Progress | None = None,
) -> OpenModel | FromArpa:
    """Opens a binary model, or returns what ``read_arpa`` makes of an ARPA file's bytes, or says what the file is."""
    name = display_name(path)
    if path != "-" and Path(path).is_file():
        with Path(path).open("rb") as file:
            if _core.is_model_file(head := file.read(_MAGIC_BYTES)):
                return _wrapped(_in_place(file, loading, head), name, _fingerprint(file))

    chunks, head = read_chunks(path, progress), b""
    while len(head) < HEAD_BYTES and (more := next(chunks, b"")):
        head += more
    if _core.is_model_file(head):  # It is compressed or in a pipe, so it cannot be mapped.
        return _wrapped(_core.read_file(chain([head], chunks)), name, int.from_bytes(os.urandom(8), "little"))
    if kind_of_bytes(head) is FileKind.ARPA:
        try:
            return read_arpa(in_utf_8(chain([head], chunks), encoding := evident_encoding(head)))
        except UnicodeDecodeError as error:
            raise _core.FormatError(f"its {encoding.upper()} is damaged ({error.reason}); write it again") from None
    for signatures, advice in _OTHER_FORMATS.items():
        if head.startswith(signatures):
            raise _core.FormatError(f"this is {advice}")
    if not head:
        raise _core.FormatError("not an nltk-cnlm model: it is empty; check the step that wrote it")
    raise _core.FormatError(
        "not an nltk-cnlm model, ARPA or a KenLM binary; are the arguments swapped? `cnlm train` makes a model"
    )


def _in_place(file: BinaryIO, loading: Loading, head: bytes) -> _core.Model:
    """Opens a model from a regular file whose first bytes, ``head``, have been read."""
    if head.startswith(_core.MAGIC):
        loading = Loading.ON_DEMAND
    if loading is Loading.INTO_MEMORY:
        return _core.read_file(chain([head], iter(lambda: file.read(HEAD_BYTES), b"")))
    return _core.map_file(file.fileno(), loading is Loading.AT_ONCE)


def _fingerprint(file: BinaryIO) -> int:
    """Returns a number that differs between files, and between versions of one."""
    status = system.status_of(file.fileno())
    return abs(hash((status.st_ino, status.st_size, status.st_mtime_ns)))


def _wrapped(core: _core.Model, name: str, fingerprint: int) -> OpenModel:
    if isinstance(core, _core.Mixture):
        return Mixture(core)
    return Trained(core) if isinstance(core, _core.TrainedModel) else ImportedModel(core, name, fingerprint)
