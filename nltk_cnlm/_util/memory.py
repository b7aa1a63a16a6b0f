"""Parses and prints amounts of memory, and finds how much the machine or its container has free."""

import math
import re
from contextlib import suppress
from pathlib import Path

from . import system
from .checks import whole_number
from .containers import free_memory_in_groups

MIB, GIB = 1 << 20, 1 << 30
_MOST_BYTES = 1 << 60  # A larger size is cut to this, so that it fits the core's 64-bit integers.
_SIZE = re.compile(r"(\d{1,20}(?:\.\d*)?|\.\d+) ?(%|[kmgtp](?:i?b)?|b?)", re.IGNORECASE | re.ASCII)


def size_in_bytes(name: str, size: int | str) -> int:
    """Returns the bytes that a size stands for: a number of bytes, or a string such as 750M, 8GiB or 50%.

    Units are powers of 1,024, and a percentage is of the free memory. Raises ValueError or WrongTypeError, with a
    message that calls the size ``name``.

    >>> size_in_bytes("memory", "1.5M"), size_in_bytes("memory", "2GiB")
    (1572864, 2147483648)
    """
    if not isinstance(size, str):
        return min(whole_number(name, size, 1), _MOST_BYTES)
    if (parts := _SIZE.fullmatch(size.strip())) is None or float(parts[1]) == 0:
        raise ValueError(f"{name} must be a size such as 750M, 8G or 50%, not {size!r}")
    unit = free_memory() / 100 if parts[2] == "%" else 1024 ** "bkmgtp".index(parts[2][:1].lower())
    return min(math.ceil(float(parts[1]) * unit), _MOST_BYTES)


def spelt_size(size: float) -> str:
    """Formats a number of bytes for a message. It rounds up, so that the result is enough if given as a limit.

    >>> spelt_size(5 * MIB + 1), spelt_size(12.01 * GIB)
    ('6M', '12.1G')
    """
    return f"{math.ceil(size / MIB)}M" if size < 10 * GIB else f"{math.ceil(10 * size / GIB) / 10:g}G"


def free_memory(root: Path = system.ROOT) -> int:
    """Returns the bytes that this process can still take without being killed or refused.

    That is the least of what the machine, `ulimit -v` and the control groups leave. ``root`` is the folder that holds
    /proc and /sys.
    """
    amounts = [system.physical_memory()]
    if (available := system.available_memory(root)) is not None:
        amounts.append(available)
    if (addresses := system.free_address_space(root)) is not None:
        amounts.append(addresses // 2)  # Only half counts: threads and mapped files take addresses they do not fill.
    return int(max(min(*amounts, free_memory_in_groups(root)), 0))


def peak_memory() -> int:
    """Returns the most bytes that this process has held, or 0 where the system does not say."""
    return system.peak_resident_memory() or 0


def is_in_memory(folder: Path) -> bool:
    """Whether the files in a folder take memory, as on tmpfs. It is False where the system does not say."""
    with suppress(OSError):
        return system.file_system_type(folder) in ("tmpfs", "ramfs")
    return False
