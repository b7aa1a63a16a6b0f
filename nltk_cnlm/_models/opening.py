"""Opens any model: a file of any kind, or one of this package's model objects."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from functools import singledispatch
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from .. import _core
from .._text.encodings import evident_encoding, in_utf_8
from .._text.file_kinds import HEAD_BYTES, FileKind, kind_of_bytes
from .._text.streams import display_name, read_chunks
from .._util import system
from .._util.output import StrPath
from .._util.progress import Progress
from .imported import ArpaSettings, ArpaText, ImportedModel
from .mixture import Mixture
from .model import OpenModel
from .refusals import Ability, refusal
from .trained import Trained

# A path, or an object of a class that is registered below.
AnyModel: TypeAlias = Any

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
        opened = _open(name, loading, progress)
        if isinstance(opened, OpenModel):
            return opened
        fingerprint = _fingerprint(name)
        model = ImportedModel.from_arpa(opened)
        model.read_again = lambda: _unchanged_arpa(name, fingerprint)
        return model
    except (OSError, ValueError) as error:
        kind = _core.FormatError if isinstance(error, _core.FormatError) else OSError
        raise kind(f"Cannot read model '{os.fsdecode(path)}' ({error})") from error


@contextmanager
def naming_damage(path: StrPath) -> Iterator[None]:
    """Puts the name of a file before the message of any FormatError in a ``with`` block."""
    try:
        yield
    except _core.FormatError as error:
        raise _core.FormatError(f"{display_name(path)}: {error}") from None


def open_unread(
    path: StrPath, settings: ArpaSettings | None = None, progress: Progress | None = None
) -> OpenModel | ArpaText:
    """Opens a model of any kind, but leaves ARPA unread, to be streamed. ``-`` is standard input."""
    with naming_damage(path):
        opened = _open(path, progress=progress)
    return opened._replace(settings=settings) if settings and isinstance(opened, ArpaText) else opened


def open_source(path: StrPath, settings: ArpaSettings | None = None, progress: Progress | None = None) -> OpenModel:
    """Opens a model of any kind for a command that reads nothing else, so that ``-`` can be standard input."""
    opened = open_unread(path, settings, progress)
    with naming_damage(path):
        return ImportedModel.from_arpa(opened) if isinstance(opened, ArpaText) else opened


def open_trained(path: StrPath, ability: Ability) -> Trained | Mixture:
    """Opens a trained model or a mixture. Any other kind is refused as lacking ``ability``, and ARPA is not read."""
    try:
        model = _open(Path(os.fsdecode(path)).absolute())
    except _core.FormatError as error:
        raise _core.FormatError(f"{os.fsdecode(path)}: {error}") from None
    if not isinstance(model, Trained | Mixture):
        raise refusal(ability, f"{os.fsdecode(path)} is a KenLM model, which")
    return model


def open_text_holder(path: StrPath) -> Trained:
    """Opens a trained model, for a search of its text. Any other kind is refused, and ARPA is not read."""
    if not isinstance(model := open_unread(path), Trained):
        raise refusal(Ability.SEARCH, display_name(path))
    return model


def _unchanged_arpa(path: str, fingerprint: int) -> ArpaText | None:
    """Opens an ARPA file again, unless it is a pipe, or has changed or gone since it had this fingerprint."""
    if not Path(path).is_file() or _fingerprint(path) != fingerprint:
        return None
    return opened if isinstance(opened := _open(path), ArpaText) else None


def _arpa_chunks(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        yield from in_utf_8(chunks, encoding)
    except UnicodeDecodeError as error:
        raise _core.FormatError(f"its {encoding.upper()} is damaged ({error.reason}); write it again") from None


def _open(
    path: StrPath, loading: Loading = Loading.ON_DEMAND, progress: Progress | None = None
) -> OpenModel | ArpaText:
    """Opens a binary model, or an ARPA file without reading it. For any other file, the error says what it is."""
    name = display_name(path)
    if path != "-" and Path(path).is_file():
        with Path(path).open("rb") as file:
            if _core.is_model_file(head := file.read(_MAGIC_BYTES)):
                return _wrapped(_in_place(file, loading, head), name, _fingerprint(file.fileno()))

    chunks, head = read_chunks(path, progress), b""
    while len(head) < HEAD_BYTES and (more := next(chunks, b"")):
        head += more
    if _core.is_model_file(head):  # It is compressed or in a pipe, so it cannot be mapped.
        return _wrapped(_core.read_file(chain([head], chunks)), name, int.from_bytes(os.urandom(8), "little"))
    if kind_of_bytes(head) is FileKind.ARPA:
        return ArpaText(_arpa_chunks(chain([head], chunks), evident_encoding(head)), name)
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


def _fingerprint(file: str | int) -> int:
    """Returns a number that differs between files, and between versions of one, given a path or a descriptor."""
    status = Path(file).stat() if isinstance(file, str) else system.status_of(file)
    return abs(hash((status.st_ino, status.st_size, status.st_mtime_ns)))


def _wrapped(core: _core.Model, name: str, fingerprint: int) -> OpenModel:
    if isinstance(core, _core.Mixture):
        return Mixture(core)
    return Trained(core) if isinstance(core, _core.TrainedModel) else ImportedModel(core, name, fingerprint)
