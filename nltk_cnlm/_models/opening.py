"""Opens any model: a file of any kind, or one of this package's model objects."""

import os
from collections.abc import Callable, Iterator
from enum import Enum
from functools import singledispatch
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from .. import _core
from .._text.encodings import evident_encoding, in_utf_8
from .._text.file_kinds import HEAD_BYTES, FileKind, kind_of_bytes, kind_of_file
from .._text.streams import display_name, read_chunks
from .._util.output import StrPath
from .._util.progress import Progress
from .backoff import ArpaSettings, BackoffModel
from .mixture import Mixture
from .model import OpenModel
from .refusals import Ability, refusal
from .trained import Trained

# A path, or an object of a class that is registered below.
AnyModel: TypeAlias = Any
FromArpa = TypeVar("FromArpa")

_BINARY = (FileKind.MODEL, FileKind.KENLM_BINARY)
_OTHER_FORMATS = {
    (b"blmt", b"Qblmt"): "an IRSTLM binary; write it as ARPA with `compile-lm --text=yes`",
    (b"SRILM_BINARY_NGRAM",): "an SRILM binary; write it as ARPA with `ngram -write-lm`",
    (b"Trie Language Model", b"\x11\0\0\0Darpa"): "a Sphinx binary; write it as ARPA with `sphinx_lm_convert`",
    (b"version https://git-lfs",): "a pointer of Git LFS, not the model; fetch that with `git lfs pull`",
}


class Loading(Enum):
    """Of KenLM's binaries. Our files are always mapped on demand."""

    ON_DEMAND, AT_ONCE, INTO_MEMORY = range(3)


@singledispatch
def open_model(source: AnyModel) -> OpenModel:
    """A class that wraps a model registers itself here, so that the tasks need not import it."""
    return open_file(source)


def open_file(
    path: StrPath | bytes, loading: Loading = Loading.ON_DEMAND, progress: Progress | None = None
) -> OpenModel:
    """Errors are those of ``kenlm.Model``."""
    name = os.path.abspath(os.fsdecode(path))  # noqa: PTH100  (As in kenlm, links are not resolved.)
    if path == "-" and not Path(name).exists():
        raise OSError("Cannot read model '-' (there is no such file; for standard input, write /dev/stdin)")
    try:
        return _open(name, lambda chunks: BackoffModel.from_arpa(chunks, name, ArpaSettings()), loading, progress)
    except (OSError, ValueError) as error:
        kind = _core.FormatError if isinstance(error, _core.FormatError) else OSError
        raise kind(f"Cannot read model '{os.fsdecode(path)}' ({error})") from error


def open_source(path: StrPath, settings: ArpaSettings | None = None, progress: Progress | None = None) -> OpenModel:
    """For a command that reads one model and no text, so that ``-`` can be standard input."""
    name = display_name(path)
    try:
        return _open(
            path, lambda chunks: BackoffModel.from_arpa(chunks, name, settings or ArpaSettings()), progress=progress
        )
    except _core.FormatError as error:
        raise _core.FormatError(f"{name}: {error}") from None


def open_trained(path: StrPath, ability: Ability) -> Trained | Mixture:
    """For what KenLM's models cannot do. ARPA is refused without the cost of reading it."""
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
    name = display_name(path)
    if path != "-" and (kind := kind_of_file(path)) in _BINARY:
        with Path(path).open("rb") as file:
            status = os.fstat(file.fileno())
            if kind is FileKind.KENLM_BINARY and loading is Loading.INTO_MEMORY:
                core = _core.read_file(iter(lambda: file.read(HEAD_BYTES), b""))
            else:
                core = _core.map_file(file.fileno(), kind is FileKind.KENLM_BINARY and loading is Loading.AT_ONCE)
        return _wrapped(core, name, abs(hash((status.st_ino, status.st_size, status.st_mtime_ns))))

    chunks, head = read_chunks(path, progress), b""
    while len(head) < HEAD_BYTES and (more := next(chunks, b"")):
        head += more
    if (kind := kind_of_bytes(head)) in _BINARY:  # Compressed or in a pipe, so it cannot be mapped.
        return _wrapped(_core.read_file(chain([head], chunks)), name, int.from_bytes(os.urandom(8), "little"))
    if kind is FileKind.ARPA:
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


def _wrapped(core: _core.Model | _core.Backoff | _core.Mixture, name: str, fingerprint: int) -> OpenModel:
    if isinstance(core, _core.Mixture):
        return Mixture(core)
    return Trained(core) if isinstance(core, _core.Model) else BackoffModel(core, name, fingerprint)
