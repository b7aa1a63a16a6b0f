"""The limits that Linux's control groups put on this process, as in a container or a batch job."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class _MemoryFiles(NamedTuple):
    """The names that one version of control groups uses."""

    limits: tuple[str, ...]
    use: str
    cache: tuple[str, ...]  # These are lines of memory.stat, for the part of the use that can be given back.


_VERSION_2 = _MemoryFiles(("memory.max", "memory.high"), "memory.current", ("active_file", "inactive_file"))
_VERSION_1 = _MemoryFiles(
    ("memory.limit_in_bytes",), "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")
)


def numbers_in(path: Path) -> dict[str, int]:
    """Reads a file of the kernel's that has a name and a number on each line."""
    pairs = re.findall(r"^(\w+):?[ \t]+(\d+)", path.read_text(errors="replace"), re.MULTILINE)
    return {name: int(number) for name, number in pairs}


def _groups(root: Path, controller: str) -> Iterator[Path]:
    """Yields the folders of this process's group and of those above it, all of which bind it.

    A container sees its own group at the top, so some may not exist.
    """
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, own = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                for mount in {controllers, controllers and controller}:
                    for group in (Path(own.lstrip("/")), *Path(own.lstrip("/")).parents):
                        yield root / "sys/fs/cgroup" / mount / group


def _number_in(path: Path) -> float:
    """Returns infinity if there is no such limit."""
    with suppress(OSError, ValueError):
        return int(path.read_text())
    return math.inf


def free_memory_in_groups(root: Path) -> float:
    """Returns the bytes that the tightest limit leaves, or infinity."""
    least = math.inf
    for folder in _groups(root, "memory"):
        for files in (_VERSION_2, _VERSION_1):
            with suppress(OSError, ValueError):
                used, details = int((folder / files.use).read_text()), numbers_in(folder / "memory.stat")
                limits = [_number_in(folder / name) for name in files.limits]
                # This is the limit of the groups above, where they are out of sight.
                limits.append(details.get("hierarchical_memory_limit", math.inf))
                least = min(least, min(limits) - used + sum(details.get(name, 0) for name in files.cache))
    return least


def cores_in_groups(root: Path) -> float:
    """Returns the tightest quota of processor time, in cores, or infinity."""
    least = math.inf
    for folder in _groups(root, "cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # A quota of "max" or -1 is none.
                quota, period = (int(field) for name in names for field in (folder / name).read_text().split())
                least = min(least, quota / period) if quota > 0 and period > 0 else least
    return least
