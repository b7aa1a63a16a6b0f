"""Opens a file, a pipe or standard input as bytes, and unpacks it if it is compressed."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .._util.output import StrPath
from .._util.progress import Progress

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

__all__ = ["display_name", "read_chunks", "zstd"]

_CHUNK_BYTES = 1 << 20
_SIGNATURE_BYTES = 10
_UNPACKERS: dict[bytes, Callable[[Any], io.BufferedIOBase]] = {
    rb"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.BZ2File,
    rb"\xfd7zXZ\x00": lzma.LZMAFile,
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": zstd.ZstdFile,
}


def display_name(path: StrPath) -> str:
    return "standard input" if os.fspath(path) == "-" else os.fsdecode(path)


class _Source(io.RawIOBase):
    """A stream whose first bytes have been looked at, which a pipe cannot take back."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self.consumed = 0
        self.head = b""
        # A short first line is not held up: no signature has a line end in it.
        while len(self.head) < _SIGNATURE_BYTES and b"\n" not in self.head and (more := file.read1(_CHUNK_BYTES)):
            self.head += more

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        size = size if size >= 0 else _CHUNK_BYTES
        data: bytes = self.head[self.consumed : self.consumed + size] or self._file.read1(size)
        self.consumed += len(data)
        return data


def read_chunks(path: StrPath, progress: Progress | None = None) -> Iterator[bytes]:
    """Yield the content as it arrives. The path ``-`` is standard input."""
    with ExitStack() as stack:
        if os.fspath(path) == "-":
            if sys.stdin is None:
                raise ValueError("standard input is closed; name a file instead")
            source, size = _Source(sys.stdin.buffer), 0
        else:
            file = stack.enter_context(Path(os.fsdecode(path)).open("rb"))
            source, size = _Source(file), os.fstat(file.fileno()).st_size
        unpack = next((unpack for signature, unpack in _UNPACKERS.items() if re.match(signature, source.head)), None)
        read = stack.enter_context(unpack(source)).read if unpack else source.read
        stage = f"reading {Path(display_name(path)).name}"
        while True:
            try:
                chunk = read(_CHUNK_BYTES)
            except (EOFError, OSError, zlib.error, lzma.LZMAError, zstd.ZstdError) as error:
                if unpack is None:
                    raise
                raise ValueError(
                    f"{display_name(path)}: the compressed data is damaged or truncated ({error}); copy the file again"
                ) from None
            if not chunk:
                return
            if progress:
                progress(stage, source.consumed, size)
            yield chunk
