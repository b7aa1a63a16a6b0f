"""The limits that Linux's control groups put on this process, as in a container or a batch job."""

import math
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from .system import ControlGroup, control_groups


class _MemoryFiles(NamedTuple):
    """The names that one version of control groups uses."""

    limits: tuple[str, ...]
    use: str
    cache: tuple[str, ...]  # These are lines of memory.stat, for the part of the use that can be given back.


_VERSION_2 = _MemoryFiles(("memory.max", "memory.high"), "memory.current", ("active_file", "inactive_file"))
_VERSION_1 = _MemoryFiles(
    ("memory.limit_in_bytes",), "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")
)


def _limit_in(group: ControlGroup, name: str) -> float:
    """Returns infinity if there is no such limit."""
    with suppress(OSError, ValueError):
        return int(group.read(name))
    return math.inf


def free_memory_in_groups(root: Path) -> float:
    """Returns the bytes that the tightest limit leaves, or infinity."""
    least = math.inf
    for group in control_groups("memory", root):
        for files in (_VERSION_2, _VERSION_1):
            with suppress(OSError, ValueError):
                used, details = int(group.read(files.use)), group.numbers("memory.stat")
                limits = [_limit_in(group, name) for name in files.limits]
                # This is the limit of the groups above, where they are out of sight.
                limits.append(details.get("hierarchical_memory_limit", math.inf))
                least = min(least, min(limits) - used + sum(details.get(name, 0) for name in files.cache))
    return least


def cores_in_groups(root: Path) -> float:
    """Returns the tightest quota of processor time, in cores, or infinity."""
    least = math.inf
    for group in control_groups("cpu", root):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # A quota of "max" or -1 is none.
                quota, period = (int(field) for name in names for field in group.read(name).split())
                least = min(least, quota / period) if quota > 0 and period > 0 else least
    return least
