"""Names temporary files and folders after their owner, and removes those whose owner is known to be dead.

A live run holds a lock on its own, which dies with it. Over a network, a lock may show only on the machine that took
it, so a free lock proves nothing about another machine's run.
"""

import fcntl
import os
import re
import shutil
import zlib
from contextlib import suppress
from pathlib import Path


def _machine() -> str:
    """Returns a stamp of this machine. It has the boot's id where there is one, since host names can be alike."""
    boot = b""
    with suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_bytes()
    return f"{zlib.crc32(os.fsencode(os.uname().nodename) + boot):08x}"


def owned_prefix(prefix: str) -> str:
    """Returns how the name of something that this process makes must begin, for ``remove_abandoned`` to know it."""
    return f"{prefix}{_machine()}-{os.getpid()}-"


def remove_abandoned(folder: Path, prefix: str, lock_name: str | None = None) -> None:
    """Removes what dead processes of this user and machine left in ``folder``, named by ``owned_prefix(prefix)``.

    Without ``lock_name`` those are files, each its own lock. With it they are folders that hold a lock of that name.
    """
    own_machine = re.compile(rf"{re.escape(prefix)}{_machine()}-(\d{{1,9}})-")
    with suppress(OSError):
        for path in folder.glob(prefix + "*"):
            if (owner := own_machine.match(path.name)) and not _is_another_live_process(int(owner[1])):
                remove_if_unlocked(path, lock_name)


def _is_another_live_process(process: int) -> bool:
    # A container that is started again gives out the same numbers, so for our own, only the lock can tell.
    try:
        os.kill(process, 0)
    except OSError:
        return False
    return process != os.getpid()


def remove_if_unlocked(path: Path, lock_name: str | None = None) -> None:
    """Removes a file or folder of this user's if its lock is free. A folder that lacks its lock goes only if empty."""
    lock = path if lock_name is None else path / lock_name
    with suppress(OSError):  # It is in use, or this file system has no locks to tell by.
        if path.is_symlink() or path.stat().st_uid != os.geteuid():
            return
        if not lock.exists():
            path.rmdir()
            return
        with lock.open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            (Path.unlink if path == lock else shutil.rmtree)(path)
