"""Writes files so that a reader sees the old one or the new one, whole."""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .leftovers import remove_abandoned

StrPath = str | os.PathLike[str]


def _new_and_locked(path: Path) -> BinaryIO:
    while True:  # Another run may take it for abandoned before it is locked.
        file = path.open("xb")
        with suppress(OSError):  # This file system may have no locks.
            fcntl.flock(file, fcntl.LOCK_EX)
        if path.exists():
            return file
        file.close()


@contextmanager
def replace_atomically(path: StrPath) -> Iterator[BinaryIO]:
    """The file is replaced only if the block ends well. Whoever has the old one open keeps it."""
    given = Path(os.fsdecode(path))
    target = Path(os.path.realpath(given))
    temporary = target.with_name(f".cnlm-{os.urandom(6).hex()}.tmp")
    try:
        if given.exists() and not given.is_file():  # A pipe or a device cannot be replaced.
            with given.open("wb") as file:
                yield file
            return
        remove_abandoned(target.parent, ".cnlm-" + 12 * "[0-9a-f]" + ".tmp")
        with _new_and_locked(temporary) as file:
            with suppress(OSError):  # There may be no old file, or no modes on this file system.
                shutil.copymode(target, temporary)
            yield file
            file.flush()
            os.fsync(file.fileno())
            temporary.replace(target)
    except OSError as error:
        if error.errno is not None and error.filename in (None, str(temporary)):
            raise OSError(error.errno, error.strerror, str(given)) from None
        raise
    finally:
        with suppress(OSError):
            temporary.unlink()
