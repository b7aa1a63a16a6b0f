"""Finds the limits that Linux's control groups put on this process, as in a container or a batch job.

``root`` is the folder that holds /proc and /sys, so that a test can supply its own.
"""

import math
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from .system import ControlGroup, control_groups


class _MemoryFiles(NamedTuple):
    """The names of the files in which one version of control groups gives a group's memory limits and use."""

    limits: tuple[str, ...]
    use: str
    cache: tuple[str, ...]  # The lines of memory.stat that count cached files, whose memory can be given back.


_VERSION_2 = _MemoryFiles(("memory.max", "memory.high"), "memory.current", ("active_file", "inactive_file"))
_VERSION_1 = _MemoryFiles(
    ("memory.limit_in_bytes",), "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")
)


def _limit_in(group: ControlGroup, name: str) -> float:
    """Returns the limit in one of a group's files, or infinity if the file is missing or says "max"."""
    with suppress(OSError, ValueError):
        return int(group.read(name))
    return math.inf


def free_memory_in_groups(root: Path) -> float:
    """Returns the bytes that the tightest memory limit leaves, or infinity. Cached files count as free."""
    least = math.inf
    for group in control_groups("memory", root):
        for files in (_VERSION_2, _VERSION_1):
            with suppress(OSError, ValueError):
                used, details = int(group.read(files.use)), group.numbers("memory.stat")
                limits = [_limit_in(group, name) for name in files.limits]
                # Version 1 also gives the limit of the groups above, whose folders a container cannot see.
                limits.append(details.get("hierarchical_memory_limit", math.inf))
                least = min(least, min(limits) - used + sum(details.get(name, 0) for name in files.cache))
    return least


def cores_in_groups(root: Path) -> float:
    """Returns the tightest quota of processor time, in cores, or infinity."""
    least = math.inf
    for group in control_groups("cpu", root):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # A quota of "max" or -1 means that there is no limit.
                quota, period = (int(field) for name in names for field in group.read(name).split())
                least = min(least, quota / period) if quota > 0 and period > 0 else least
    return least
