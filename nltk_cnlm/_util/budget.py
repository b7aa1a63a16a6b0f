"""Works out the memory and scratch space that a task may use, and keeps its scratch store within them."""

import os
from dataclasses import dataclass
from pathlib import Path
from types import TracebackType
from typing import NamedTuple

from .. import _core
from . import system
from .caller import option
from .checks import warn
from .cluster import check_cluster
from .leftovers import owned_prefix, remove_abandoned
from .memory import MIB, free_memory, is_in_memory, size_in_bytes, spelt_size
from .output import StrPath

# The memory that every task needs besides its own data: for the interpreter, the text being read, and threads' buffers.
_BASE_BYTES = 56 * MIB
_SHARE_OF_FREE_MEMORY = 0.8  # A task that is given no limit may use this share of the free memory.
_SCRATCH_PREFIX = "cnlm-scratch-"


@dataclass(frozen=True)
class Limits:
    """The user's choice of where a task runs, and of how much memory it may use.

    Making one checks the values, and raises ValueError with the cure if they cannot work.
    """

    memory: int | str | None = None  # In bytes, or a size such as "8G". None means a share of what is free.
    temp_dir: StrPath | None = None  # The folder for scratch files.
    workers: int | None = None  # The number of workers in a local Dask cluster to start.
    scheduler: str | None = None  # The address of a running Dask cluster to join.
    is_advice: bool = False  # Whether a task that needs more than `memory` runs anyway, rather than being refused.

    @property
    def is_on_cluster(self) -> bool:
        return self.workers is not None or self.scheduler is not None

    def refuse_memory_limit(self, task: str) -> None:
        """Raises ValueError if a memory limit was given. ``task`` names work that cannot keep to any limit."""
        if self.memory is not None:
            raise ValueError(
                f"{task} holds everything in memory, and cannot keep to a budget; leave out {option('memory')}"
            )

    def __post_init__(self) -> None:
        check_cluster(self.scheduler, self.workers)
        if self.memory is not None:
            size_in_bytes("memory", self.memory)
        if self.temp_dir is None:
            if self.scheduler is not None:
                raise ValueError(
                    f"a cluster trains in a shared folder; give {option('temp_dir')}, at a path that every worker has"
                )
            return
        given = option("temp_dir", name := os.fsdecode(self.temp_dir))
        if not name or not Path(name).is_dir():
            raise ValueError(f"{given} is not a folder; create it first, or leave the option out")
        if not system.can_create_in(name):
            raise ValueError(f"{given} is not writable; choose another")


class Needs(NamedTuple):
    """The bytes of memory and of scratch space that a task needs for its own data."""

    memory: int
    scratch: int = 0

    @property
    def whole_memory(self) -> int:
        """The bytes that the whole process needs: the task's memory, and a fixed amount for Python and buffers."""
        return _BASE_BYTES + self.memory


def _usual_temp_dir() -> Path:
    """Returns $TMPDIR if it is writable, and else /tmp, or /var/tmp where the files in /tmp would take memory."""
    if (given := os.environ.get("TMPDIR")) and system.can_create_in(f"{given}/"):
        return Path(given)
    return Path("/var/tmp" if is_in_memory(Path("/tmp")) and system.can_write("/var/tmp") else "/tmp")


class Budget:
    """Divides the memory that ``Limits`` allows between a task's work and its scratch store, ``scratch``.

    Use it in a ``with`` block. Leaving the block removes the scratch files, and turns an error in them into an OSError
    that names the folder. Making a budget also removes the scratch files that killed runs left in that folder.
    """

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        # Whether a task that needs more memory than the budget has is refused.
        self.is_strict = limits.memory is not None and not limits.is_advice
        if limits.memory is None:
            self._bytes = int(_SHARE_OF_FREE_MEMORY * free_memory()) + _BASE_BYTES
        else:
            self._bytes = size_in_bytes("memory", limits.memory)
        self._folder = (_usual_temp_dir() if limits.temp_dir is None else Path(os.fsdecode(limits.temp_dir))).absolute()
        remove_abandoned(self._folder, _SCRATCH_PREFIX, _core.SCRATCH_LOCK)
        self.scratch = _core.ScratchStore(
            os.fsencode(self._folder / owned_prefix(_SCRATCH_PREFIX)), self._room_beside(Needs(0))
        )

    def __enter__(self) -> "Budget":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        self.scratch.clear()
        if isinstance(error, _core.ScratchError):
            problem = f"{error.strerror}, in the scratch files; give {option('temp_dir')} a folder that can hold them"
            raise OSError(error.errno, problem, str(self._folder)) from None

    def allows(self, needs: Needs) -> bool:
        """Whether ``require`` would accept these needs without raising an error."""
        return (not self.is_strict or needs.whole_memory <= self._bytes) and self._scratch_lacking(needs) <= 0

    def require(self, needs: Needs, task: str, cure: str = "", amount: str = "") -> None:
        """Raises ValueError if the needs exceed a strict memory limit or the free disk space.

        It only warns if the limit is advice, if none was given and free memory is short, or if the scratch files would
        themselves take memory.

        The other arguments are parts of the message: ``task`` is its subject, ``cure`` follows the advice to
        raise the limit, and ``amount``, such as "about ", comes before each figure.
        """
        memory = f"{task} needs {amount}{spelt_size(needs.whole_memory)} of memory"
        if needs.whole_memory > self._bytes:
            if self.is_strict:
                given = option("memory").removesuffix("=")
                raise ValueError(f"{memory}, and {given} is {self.limits.memory}; raise it{cure}")
            if self.limits.memory is None:
                warn(f"{memory}, and only {spelt_size(self._bytes)} is to spare, so the system may kill it")
            else:
                warn(f"{memory}, and so goes past the {spelt_size(self._bytes)} that it was given")
        if (lacking := self._scratch_lacking(needs)) > 0:
            on_disk = spelt_size(needs.scratch - self._room_beside(needs))
            raise ValueError(
                f"{task} needs {amount}{on_disk} of scratch space, which is "
                f"{spelt_size(lacking)} more than {self._folder} has; "
                f"make room, or name another folder with {option('temp_dir')}"
            )
        if needs.scratch > self._room_beside(needs) and not self.limits.is_on_cluster and is_in_memory(self._folder):
            warn(f"the scratch files in {self._folder} take memory too; give {option('temp_dir')} a folder on a disk")

    def spare_beside(self, needs: Needs) -> int:
        """Returns the bytes of memory that are left once these needs are met, or 0 if none are."""
        return max(0, self._bytes - needs.whole_memory)

    def set_aside(self, needs: Needs) -> int:
        """Reserves memory for a task, and resizes the scratch store's share of memory to fit beside it.

        Returns the bytes that the task may use, which are at least ``needs.memory``. No job may be running, since
        results may be moved to files.
        """
        room = self._room_beside(needs)
        self.scratch.set_room(room)
        return max(needs.memory, self._bytes - _BASE_BYTES - room)

    def _room_beside(self, needs: Needs) -> int:
        """Returns the bytes of results that the scratch store may keep in memory beside a task with these needs.

        That is half of the spare memory; the other half lets more threads run. On a cluster it is 0, since workers
        share results only through files.
        """
        return 0 if self.limits.is_on_cluster else self.spare_beside(needs) // 2

    def _scratch_lacking(self, needs: Needs) -> int:
        """Returns the bytes of disk space that the scratch folder lacks for a task, or at most 0 if it has enough."""
        if (on_disk := needs.scratch - self._room_beside(needs)) <= 0:
            return 0
        lacking = on_disk - system.free_disk_space(self._folder)
        # The files already written count towards the need. Listing them is slow, so it waits until space looks short.
        return lacking if lacking <= 0 else lacking - self.scratch.bytes_in_files()
