"""Unpacks every stream of a compressed file, or fails. The standard library's file classes stop in silence at a
later stream that is padded or damaged."""

import bz2
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

__all__ = ["SIGNATURE_BYTES", "DamagedError", "Format", "format_of", "unpack", "zstd"]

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


def _zstd() -> _Decompressor:
    """With the window that `zstd --long=31` asks for."""
    limit = zstd.DecompressionParameter.window_log_max
    return zstd.ZstdDecompressor(options={limit: limit.bounds()[1]})


class Format(NamedTuple):
    signature: bytes
    decompressor: Callable[[], _Decompressor]
    padding_unit: int | None  # Zeros may follow a stream in multiples of this, as for the format's own tool.


_FORMATS = (
    Format(rb"\x1f\x8b", _Gzip, 1),
    Format(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.BZ2Decompressor, 1),
    Format(rb"\xfd7zXZ\x00", lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ), 4),
    Format(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", _zstd, None),
)


def format_of(head: bytes) -> Format | None:
    return next((each for each in _FORMATS if re.match(each.signature, head)), None)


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
    data, number = next(chunks), 0
    while data:
        stream, number = packing.decompressor(), number + 1
        while not stream.eof:
            if stream.needs_input and not data and not (data := next(chunks, b"")):
                raise DamagedError(f"stream {number} ends early")
            try:
                piece, data = stream.decompress(data, size), b""
            except (OSError, zlib.error, lzma.LZMAError, zstd.ZstdError) as error:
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
