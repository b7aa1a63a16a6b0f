"""Removes what a killed run left behind. A live run holds a lock on its own, which dies with it."""

import fcntl
import os
import shutil
from contextlib import suppress
from pathlib import Path


def remove_abandoned(folder: Path, pattern: str, lock_name: str | None = None) -> None:
    """They are files, each its own lock, or else folders. One without a lock of that name is removed only if empty."""
    with suppress(OSError):
        for path in folder.glob(pattern):
            with suppress(OSError):  # It is in use, or this file system has no locks to tell by.
                if not path.is_symlink() and path.stat().st_uid == os.geteuid():
                    _remove(path, path if lock_name is None else path / lock_name)


def _remove(path: Path, lock: Path) -> None:
    if not lock.exists():
        return path.rmdir()
    with lock.open("r+b") as file:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return path.unlink() if path == lock else shutil.rmtree(path)
