"""Opens a file, a pipe or standard input as bytes, and unpacks it if it is compressed."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Any

from .._util import system
from .._util.output import StrPath
from .._util.progress import Progress
from .compression import SIGNATURE_BYTES, DamagedError, format_of, unpack

_CHUNK_BYTES = 1 << 20
# Compressed data goes to the decompressor in small chunks, since it copies whatever follows the end of a stream, and a
# file may have a stream for every line.
_PACKED_CHUNK_BYTES = 1 << 15


def display_name(path: StrPath) -> str:
    """Returns what a message calls an input: its path, or "standard input" for ``-``."""
    return "standard input" if os.fspath(path) == "-" else os.fsdecode(path) or "''"


def _read_head(file: Any) -> bytes:
    """Reads and returns enough of a file's start to show whether the file is compressed."""
    head = b""
    # Stop at a line end, which no signature has, so that a short first line from a pipe is not held up.
    while len(head) < SIGNATURE_BYTES and b"\n" not in head and (more := file.read1(_CHUNK_BYTES)):
        head += more
    return head


def read_chunks(path: StrPath, progress: Progress | None = None) -> Iterator[bytes]:
    """Yields a file's bytes as they arrive, unpacked if it is compressed. The path ``-`` is standard input.

    No chunk is empty. ``progress`` is told of the bytes read as they are stored. Raises ValueError if the compressed
    data is damaged.
    """
    with ExitStack() as stack:
        file: Any
        if os.fspath(path) == "-":
            if sys.stdin is None:
                raise ValueError("standard input is closed; name a file instead")
            file, size = sys.stdin.buffer, 0
        else:
            file = stack.enter_context(open(os.fsdecode(path), "rb"))  # noqa: PTH123  (A Path takes "" for ".".)
            size = system.status_of(file.fileno()).st_size
        if not (head := _read_head(file)):
            return

        def stored(most: int) -> Iterator[bytes]:
            """Yields the file's bytes as they are stored, at most ``most`` at a time, and reports the progress."""
            done = 0
            for chunk in chain([head], iter(lambda: file.read1(_CHUNK_BYTES), b"")):
                done += len(chunk)
                if progress:
                    progress(f"reading {Path(display_name(path)).name}", done, size)
                yield from (chunk[start : start + most] for start in range(0, len(chunk), most))

        packing = format_of(head)
        try:
            yield from unpack(packing, stored(_PACKED_CHUNK_BYTES), _CHUNK_BYTES) if packing else stored(_CHUNK_BYTES)
        except DamagedError as error:
            raise ValueError(
                f"{display_name(path)}: the compressed data is damaged or truncated ({error}); copy the file again"
            ) from None
