"""Amounts of memory: as people write them, and as the machine or its container has them."""

import math
import re
from contextlib import suppress
from pathlib import Path

from . import system
from .checks import whole_number
from .containers import free_memory_in_groups

MIB, GIB = 1 << 20, 1 << 30
_MOST_BYTES = 1 << 60
_SIZE = re.compile(r"(\d{1,20}(?:\.\d*)?|\.\d+) ?(%|[kmgtp](?:i?b)?|b?)", re.IGNORECASE | re.ASCII)


def size_in_bytes(name: str, size: int | str) -> int:
    """Units are powers of 1,024, and a percentage is of what is free.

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
    """Rounded up, so that it can be given back as enough.

    >>> spelt_size(5 * MIB + 1), spelt_size(12.01 * GIB)
    ('6M', '12.1G')
    """
    return f"{math.ceil(size / MIB)}M" if size < 10 * GIB else f"{math.ceil(10 * size / GIB) / 10:g}G"


def free_memory(root: Path = system.ROOT) -> int:
    """What this process can take without being killed or refused."""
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
    """Whether its files take memory, as on tmpfs."""
    with suppress(OSError):
        return system.file_system_type(folder) in ("tmpfs", "ramfs")
    return False
