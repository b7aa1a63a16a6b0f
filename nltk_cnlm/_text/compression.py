"""Reads and writes gz, bz2, xz and zst.

Every stream of a file is unpacked, or reading fails: the standard library's file classes stop in silence at a later
stream that is padded or damaged. Python can be built without a format's module, so each is imported when it is needed.
"""

import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from gzip import GzipFile
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, BinaryIO, NamedTuple, Protocol

from .._util.output import StrPath

SIGNATURE_BYTES = 10


class DamagedError(ValueError):
    pass


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


class _Gzip:
    """zlib's decompressor, with the interface of the others."""

    def __init__(self) -> None:
        self._zlib = zlib.decompressobj(wbits=16 + zlib.MAX_WBITS)
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, max_length: int, /) -> bytes:
        unpacked = self._zlib.decompress(self._zlib.unconsumed_tail + data, max_length)
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        self.needs_input = not self._zlib.unconsumed_tail and len(unpacked) < max_length
        return unpacked


def _zstd_decompressor(zstd: ModuleType) -> Any:
    """Allows the window that `zstd --long=31` asks for."""
    limit = zstd.DecompressionParameter.window_log_max
    return zstd.ZstdDecompressor(options={limit: limit.bounds()[1]})


class Format(NamedTuple):
    """The two functions take the format's module."""

    suffix: str
    signature: bytes
    module: str
    decompressor: Callable[[ModuleType], _Decompressor]
    writer: Callable[[ModuleType, BinaryIO], Any]
    padding_unit: int | None  # Zeros may follow a stream in multiples of this, as for the format's own tool.
    error: str | None  # The name of the module's own exception for damaged data.

    def library(self) -> ModuleType:
        try:
            return import_module(self.module)
        except ImportError as error:
            raise ImportError(
                f"{self.suffix} files need the module {self.module}, which this Python lacks; "
                "use a file that is not compressed or is .gz, or a Python that has the module"
            ) from error


_FORMATS = (
    Format(
        ".gz", rb"\x1f\x8b", "zlib", lambda _: _Gzip(), lambda _, file: GzipFile("", "wb", 4, file, mtime=0), 1, "error"
    ),
    Format(
        ".bz2",
        rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
        "bz2",
        lambda bz2: bz2.BZ2Decompressor(),
        lambda bz2, file: bz2.BZ2File(file, "wb"),
        padding_unit=1,
        error=None,
    ),
    Format(
        ".xz",
        rb"\xfd7zXZ\x00",
        "lzma",
        lambda lzma: lzma.LZMADecompressor(lzma.FORMAT_XZ),
        lambda lzma, file: lzma.LZMAFile(file, "wb", preset=2),
        padding_unit=4,
        error="LZMAError",
    ),
    Format(
        ".zst",
        rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
        "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd",
        _zstd_decompressor,
        # Unlike the zstd program, the library writes no checksum unless it is asked to.
        lambda zstd, file: zstd.ZstdFile(file, "wb", options={zstd.CompressionParameter.checksum_flag: 1}),
        padding_unit=None,
        error="ZstdError",
    ),
)


def format_of(head: bytes) -> Format | None:
    return next((each for each in _FORMATS if re.match(each.signature, head)), None)


def compressor_for(path: StrPath) -> Callable[[BinaryIO], AbstractContextManager[BinaryIO]]:
    """Returns a function that wraps a file, so that what is written is compressed as the path's suffix says."""
    for packing in _FORMATS:
        if Path(os.fsdecode(path)).suffix == packing.suffix:
            return partial(packing.writer, packing.library())
    return nullcontext


def unpack(packing: Format, chunks: Iterator[bytes], size: int) -> Iterator[bytes]:
    """Yield the content in pieces of `size` bytes, however short the streams are."""
    waiting = bytearray()
    for piece in _unpack_streams(packing, chunks, size):
        waiting += piece
        if len(waiting) >= size:
            yield bytes(waiting)
            waiting.clear()
    if waiting:
        yield bytes(waiting)


def _unpack_streams(packing: Format, chunks: Iterator[bytes], size: int) -> Iterator[bytes]:
    library, data, number = packing.library(), next(chunks), 0
    damage = getattr(library, packing.error) if packing.error else OSError
    while data:
        stream, number = packing.decompressor(library), number + 1
        while not stream.eof:
            if stream.needs_input and not data and not (data := next(chunks, b"")):
                raise DamagedError(f"stream {number} ends early")
            try:
                piece, data = stream.decompress(data, size), b""
            except damage as error:
                raise DamagedError(f"stream {number}: {error}") from None
            yield piece
        data, zeros = _skip_zeros(stream.unused_data, chunks)
        if zeros and (packing.padding_unit is None or zeros % packing.padding_unit):
            raise DamagedError(f"{zeros} zero bytes follow stream {number}")


def _skip_zeros(data: bytes, chunks: Iterator[bytes]) -> tuple[bytes, int]:
    zeros = 0
    while not (rest := data.lstrip(b"\0")):
        zeros += len(data)
        if not (data := next(chunks, b"")):
            return b"", zeros
    return rest, zeros + len(data) - len(rest)
