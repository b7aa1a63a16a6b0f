"""The package's system calls: whatever asks the operating system for more than ``pathlib`` and ``open`` do.

Each function makes a call or reads one of the kernel's files, and leaves the decisions to its caller. It raises OSError
if the system refuses, unless it says otherwise. Where a function takes ``root``, that is the folder that holds /proc
and /sys, so that a test can supply its own. A test keeps such calls out of every other module.
"""

import fcntl
import os
import re
import resource
import select
import shutil
import signal
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, BinaryIO, NamedTuple, NoReturn

ROOT = Path("/")
STANDARD_INPUT = 0
SIGHUP, SIGINT, SIGPIPE, SIGTERM = signal.SIGHUP, signal.SIGINT, signal.SIGPIPE, signal.SIGTERM

_KIB = 1024  # The files of /proc give sizes in this unit, which they call kB.


# Files and folders


def can_write(path: str | Path) -> bool:
    """Whether the path exists and this user may write to it."""
    return os.access(path, os.W_OK)


def can_create_in(folder: str | Path) -> bool:
    """Whether the folder exists and this user may both enter it and write to it."""
    return os.access(folder, os.W_OK | os.X_OK)


def can_execute(path: Path) -> bool:
    """Whether the path exists and this user may run it."""
    return os.access(path, os.X_OK)


def is_owned_by_user(path: Path) -> bool:
    """Whether a file or folder belongs to the effective user of this process."""
    return path.stat().st_uid == os.geteuid()


def copy_permissions(source: Path, target: Path) -> None:
    """Gives ``target`` the permission bits of ``source``."""
    shutil.copymode(source, target)


def free_disk_space(folder: Path) -> int:
    """Returns the bytes that an ordinary user can still write to the file system that holds a folder."""
    return shutil.disk_usage(folder).free


def file_system_type(path: Path) -> str | None:
    """Returns the type of the file system that holds a path, such as "tmpfs", or None if no mount matches.

    Only Linux says.
    """
    device = path.stat().st_dev
    for line in (ROOT / "proc/self/mountinfo").read_text(errors="replace").splitlines():
        if line.split()[2] == f"{os.major(device)}:{os.minor(device)}":
            return line.partition(" - ")[2].partition(" ")[0]
    return None


# Open files and descriptors


def status_of(descriptor: int) -> os.stat_result:
    """Returns the type, size and identity of the file that a descriptor has open."""
    return os.fstat(descriptor)


def position_of(descriptor: int) -> int:
    """Returns a descriptor's offset from the start of its file, in bytes."""
    return os.lseek(descriptor, 0, os.SEEK_CUR)


def is_appending(descriptor: int) -> bool:
    """Whether every write to a descriptor goes to the end of its file, as after a shell's ``>>``."""
    return bool(fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_APPEND)


def is_read_only(descriptor: int) -> bool:
    """Whether a descriptor was opened for reading alone."""
    return fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY


def descriptor_at(path: str) -> int | None:
    """Returns N if the path is /dev/fd/N, or the like for this process under /proc, and else None.

    Only the spelling counts, so the caller must have resolved the links in the path's folder.
    """
    found = re.fullmatch(rf"(?:/dev|/proc/{os.getpid()}(?:/task/\d+)?)/fd/(\d{{1,9}})", path, re.ASCII)
    return int(found[1]) if found else None


def duplicate_for_writing(descriptor: int) -> BinaryIO:
    """Returns a file that writes to a descriptor and shares its position. Closing it leaves the descriptor open."""
    return os.fdopen(os.dup(descriptor), "wb")


def redirect_to_null(file: IO[Any]) -> None:
    """Points an open file at the null device, which discards all later writes."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), file.fileno())


def set_permissions(file: IO[Any], mode: int) -> None:
    """Sets the permission bits of an open file."""
    os.fchmod(file.fileno(), mode)


def sync_to_disk(file: IO[Any]) -> None:
    """Flushes an open file, and waits until the system has written it to the disk."""
    file.flush()
    os.fsync(file.fileno())


def lock(file: IO[Any], *, wait: bool) -> None:
    """Takes an exclusive advisory lock, which lasts until the file is closed or this process dies.

    Raises OSError if the file system has no locks, or if the lock is taken and ``wait`` is false.
    """
    fcntl.flock(file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)


def wait_for_input(file: IO[Any], seconds: float) -> bool:
    """Waits up to ``seconds`` for a pipe to have data or be closed, and returns whether that happened."""
    return bool(select.select([file], [], [], seconds)[0])


# Processes and signals


def process_id() -> int:
    """Returns the id of this process."""
    return os.getpid()


def can_signal(process: int) -> bool:
    """Whether a process with this id exists and this user may signal it. No signal is sent."""
    try:
        os.kill(process, 0)
    except OSError:
        return False
    return True


def call_after_fork(function: Callable[[], object]) -> None:
    """Has ``function`` called in the child after every later fork of this process."""
    os.register_at_fork(after_in_child=function)


def replace_process(command: list[str]) -> NoReturn:
    """Runs a command in place of this process. A program named without a slash is looked for on the PATH."""
    os.execvp(command[0], command)


def is_signal_ignored(number: int) -> bool:
    """Whether this process is set to ignore a signal."""
    return signal.getsignal(number) == signal.SIG_IGN


def handle_signal(number: int, handler: Callable[[int], object]) -> None:
    """Has ``handler`` called with the signal's number whenever the signal comes. Only the main thread may call this."""
    signal.signal(number, lambda received, _: handler(received))


def reset_signal(number: int) -> None:
    """Gives a signal the system's default action again."""
    signal.signal(number, signal.SIG_DFL)


# The machine


def host_name() -> str:
    """Returns this machine's name, without asking the network."""
    return os.uname().nodename


def boot_id() -> bytes:
    """Returns the random id that the kernel drew when the machine last started. Only Linux has one."""
    return (ROOT / "proc/sys/kernel/random/boot_id").read_bytes()


def usable_cores() -> int:
    """Returns the number of cores that this process may be scheduled on. A container's quota is not counted."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def physical_memory() -> int:
    """Returns the bytes of memory that the machine has."""
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def available_memory(root: Path = ROOT) -> int | None:
    """Returns the bytes that the machine can give out without swapping, or None if the system does not say."""
    return _size_in(root / "proc/meminfo", "MemAvailable")


def peak_resident_memory() -> int | None:
    """Returns the most bytes of memory that this process has held, or None if the system does not say."""
    return _size_in(ROOT / "proc/self/status", "VmHWM")


def free_address_space(root: Path = ROOT) -> int | None:
    """Returns the bytes of addresses that `ulimit -v` leaves this process, or None if unlimited or unknown."""
    if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) == resource.RLIM_INFINITY:
        return None
    used = _size_in(root / "proc/self/status", "VmSize")
    return None if used is None else limit - used


def _numbers_in(path: Path) -> dict[str, int]:
    """Reads a file of the kernel's that has a name and a number on each line."""
    pairs = re.findall(r"^(\w+):?[ \t]+(\d+)", path.read_text(errors="replace"), re.MULTILINE)
    return {name: int(number) for name, number in pairs}


def _size_in(path: Path, name: str) -> int | None:
    """Returns in bytes the size on the named line of a file of /proc, or None if the file or the line is missing."""
    try:
        return _KIB * _numbers_in(path)[name]
    except (OSError, KeyError):
        return None


# Linux's control groups


class ControlGroup(NamedTuple):
    """A control group, whose limits and counters are the files of one folder under /sys."""

    folder: Path

    def read(self, name: str) -> str:
        """Returns the text of one of the group's files."""
        return (self.folder / name).read_text()

    def numbers(self, name: str) -> dict[str, int]:
        """Returns by name the numbers in one of the group's files, such as memory.stat."""
        return _numbers_in(self.folder / name)


def control_groups(controller: str, root: Path = ROOT) -> Iterator[ControlGroup]:
    """Yields this process's group for a controller such as "memory", and the groups above it, all of which bind it.

    Both versions of control groups are covered, and nothing is yielded on a system that has neither. A container sees
    its own group at the top, so the folders of some of the groups may not exist.
    """
    try:
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, own = line.split(":", 2)
            # Version 2 lists no controllers. Version 1 mounts a group under the whole list, or under one name of it.
            if not controllers or controller in controllers.split(","):
                for mount in {controllers, controllers and controller}:
                    for group in (Path(own.lstrip("/")), *Path(own.lstrip("/")).parents):
                        yield ControlGroup(root / "sys/fs/cgroup" / mount / group)
    except (OSError, ValueError):
        return
