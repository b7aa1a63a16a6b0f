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

SIGNATURE_BYTES = 10  # The length of the longest signature, which is bz2's.
# gzip and xz are written at levels below the libraries' defaults, which is quicker and compresses less.
_GZIP_LEVEL, _XZ_PRESET = 4, 2


class DamagedError(ValueError):
    """Raised when compressed data is corrupt or ends early."""


class _Decompressor(Protocol):
    """Unpacks one compressed stream bit by bit, as the decompressors of bz2, lzma and zstd do."""

    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


class _Gzip:
    """Gives zlib's decompressor for gzip the interface of ``_Decompressor``."""

    def __init__(self) -> None:
        self._zlib = zlib.decompressobj(wbits=16 + zlib.MAX_WBITS)  # Adding 16 makes zlib expect gzip's header.
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, max_length: int, /) -> bytes:
        unpacked = self._zlib.decompress(self._zlib.unconsumed_tail + data, max_length)
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        self.needs_input = not self._zlib.unconsumed_tail and len(unpacked) < max_length
        return unpacked


def _zstd_decompressor(zstd: ModuleType) -> Any:
    """Returns a zstd decompressor that allows the largest window, which files from `zstd --long=31` need."""
    limit = zstd.DecompressionParameter.window_log_max
    return zstd.ZstdDecompressor(options={limit: limit.bounds()[1]})


class Format(NamedTuple):
    """A compression format: how its files are recognised, read and written."""

    suffix: str
    signature: bytes  # A regular expression for a file's first bytes.
    module: str  # The name of the module that implements the format.
    decompressor: Callable[[ModuleType], _Decompressor]  # Takes the module, and makes a decompressor for one stream.
    writer: Callable[[ModuleType, BinaryIO], Any]  # Takes the module and a file, and wraps the file for writing.
    # Zero bytes may follow a stream in multiples of this number, as the format's own tool allows. None allows none.
    padding_unit: int | None
    error: str | None  # The name of the module's exception for damaged data, or None if it raises OSError.

    def library(self) -> ModuleType:
        """Imports and returns the format's module. Raises ImportError with the cure if this Python lacks it."""
        try:
            return import_module(self.module)
        except ImportError as error:
            raise ImportError(
                f"{self.suffix} files need the module {self.module}, which this Python lacks; "
                "use a file that is not compressed or is .gz, or a Python that has the module"
            ) from error


_FORMATS = (
    Format(
        ".gz",
        rb"\x1f\x8b",
        "zlib",
        lambda _: _Gzip(),
        lambda _, file: GzipFile("", "wb", _GZIP_LEVEL, file, mtime=0),
        padding_unit=1,
        error="error",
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
        lambda lzma, file: lzma.LZMAFile(file, "wb", preset=_XZ_PRESET),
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
    """Returns the compression format that a file's first bytes show, or None. ``SIGNATURE_BYTES`` are enough."""
    return next((each for each in _FORMATS if re.match(each.signature, head)), None)


def compressor_for(path: StrPath) -> Callable[[BinaryIO], AbstractContextManager[BinaryIO]]:
    """Returns a function that wraps a file, so that what is written is compressed as the path's suffix says."""
    for packing in _FORMATS:
        if Path(os.fsdecode(path)).suffix == packing.suffix:
            return partial(packing.writer, packing.library())
    return nullcontext


def unpack(packing: Format, chunks: Iterator[bytes], size: int) -> Iterator[bytes]:
    """Yields the unpacked content of a file, given its compressed bytes as chunks that are not empty.

    Each result but the last has at least ``size`` bytes, and under twice that, however short the file's streams are.
    Raises DamagedError.
    """
    waiting = bytearray()
    for unpacked in _unpack_streams(packing, chunks, size):
        waiting += unpacked
        if len(waiting) >= size:
            yield bytes(waiting)
            waiting.clear()
    if waiting:
        yield bytes(waiting)


def _unpack_streams(packing: Format, chunks: Iterator[bytes], size: int) -> Iterator[bytes]:
    """Yields the content of each of a file's streams in turn, at most ``size`` bytes at a time."""
    library, data, number = packing.library(), next(chunks), 0
    damage = getattr(library, packing.error) if packing.error else OSError
    while data:
        stream, number = packing.decompressor(library), number + 1
        while not stream.eof:
            if stream.needs_input and not data and not (data := next(chunks, b"")):
                raise DamagedError(f"stream {number} ends early")
            try:
                unpacked, data = stream.decompress(data, size), b""
            except damage as error:
                raise DamagedError(f"stream {number}: {error}") from None
            yield unpacked
        data, zeros = _skip_zeros(stream.unused_data, chunks)
        if zeros and (packing.padding_unit is None or zeros % packing.padding_unit):
            raise DamagedError(f"{zeros} zero bytes follow stream {number}")


def _skip_zeros(data: bytes, chunks: Iterator[bytes]) -> tuple[bytes, int]:
    """Skips the zero bytes at the start of ``data``, reading on into ``chunks`` if need be.

    Returns the rest of the chunk in which they end, which is empty at the end of the file, and the number skipped.
    """
    zeros = 0
    while not (rest := data.lstrip(b"\0")):
        zeros += len(data)
        if not (data := next(chunks, b"")):
            return b"", zeros
    return rest, zeros + len(data) - len(rest)
