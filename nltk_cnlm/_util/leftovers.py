"""Names temporary files and folders after their owner, and removes those whose owner is known to be dead.

A live run holds a lock on its own, which dies with it. Over a network, a lock may show only on the machine that took
it, so a free lock proves nothing about another machine's run.
"""

import os
import re
import shutil
import zlib
from contextlib import suppress
from pathlib import Path

from . import system


def _machine() -> str:
    """Returns a stamp of this machine. It has the boot's id where there is one, since host names can be alike."""
    boot = b""
    with suppress(OSError):
        boot = system.boot_id()
    return f"{zlib.crc32(os.fsencode(system.host_name()) + boot):08x}"


def owned_prefix(prefix: str) -> str:
    """Returns how the name of something that this process makes must begin, for ``remove_abandoned`` to know it."""
    return f"{prefix}{_machine()}-{system.process_id()}-"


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
    return system.can_signal(process) and process != system.process_id()


def remove_if_unlocked(path: Path, lock_name: str | None = None) -> None:
    """Removes a file or folder of this user's if its lock is free. A folder that lacks its lock goes only if empty."""
    lock = path if lock_name is None else path / lock_name
    with suppress(OSError):  # It is in use, or this file system has no locks to tell by.
        if path.is_symlink() or not system.is_owned_by_user(path):
            return
        if not lock.exists():
            path.rmdir()
            return
        with lock.open("r+b") as file:
            system.lock(file, wait=False)
            (Path.unlink if path == lock else shutil.rmtree)(path)
