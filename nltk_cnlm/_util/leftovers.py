"""Names temporary files and folders after their owner, and removes those whose owner is known to be dead.

A live process holds a lock on each of its temporaries, and the system frees the lock when the process dies. Over a
network, a lock may show only on the machine that took it, so a free lock proves nothing about another machine's run.
"""

import os
import re
import shutil
import zlib
from contextlib import suppress
from pathlib import Path

from . import system


def _machine() -> str:
    """Returns eight hex digits that stand for this machine: a hash of its host name and any boot id.

    The boot id is there because two machines can have the same host name.
    """
    boot = b""
    with suppress(OSError):
        boot = system.boot_id()
    return f"{zlib.crc32(os.fsencode(system.host_name()) + boot):08x}"


def owned_prefix(prefix: str) -> str:
    """Returns ``prefix`` with this machine's stamp and this process's id added.

    A temporary file's name must begin with that for ``remove_abandoned`` to find the file's owner.
    """
    return f"{prefix}{_machine()}-{system.process_id()}-"


def remove_abandoned(folder: Path, prefix: str, lock_name: str | None = None) -> None:
    """Removes what dead processes of this user and machine left in ``folder``, named by ``owned_prefix(prefix)``.

    Without ``lock_name`` the leftovers are files, each its own lock. With it they are folders that hold a lock file of
    that name.
    """
    own_machine = re.compile(rf"{re.escape(prefix)}{_machine()}-(\d{{1,9}})-")
    with suppress(OSError):
        for path in folder.glob(prefix + "*"):
            if (owner := own_machine.match(path.name)) and not _is_another_live_process(int(owner[1])):
                remove_if_unlocked(path, lock_name)


def _is_another_live_process(process: int) -> bool:
    """Whether the id is that of a running process that this user may signal, other than this process."""
    # A restarted container reuses process ids, so a file with our own id may be a dead run's. Only its lock can tell.
    return system.can_signal(process) and process != system.process_id()


def remove_if_unlocked(path: Path, lock_name: str | None = None) -> None:
    """Removes a file or folder of this user's if no process holds its lock. Errors are ignored.

    A file is its own lock. A folder's lock is the file ``lock_name`` in it; a folder that lacks that file is removed
    only if it is empty.
    """
    lock = path if lock_name is None else path / lock_name
    with suppress(OSError):  # The lock is held, or this file system has no locks, so the path is left alone.
        if path.is_symlink() or not system.is_owned_by_user(path):
            return
        if not lock.exists():
            path.rmdir()
            return
        with lock.open("r+b") as file:
            system.lock(file, wait=False)
            (Path.unlink if path == lock else shutil.rmtree)(path)
