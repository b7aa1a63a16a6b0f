"""Writes files atomically, so that a reader sees either the old file or the whole of the new one."""

import os
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from . import system
from .leftovers import owned_prefix, remove_abandoned, remove_if_unlocked

StrPath = str | os.PathLike[str]

_TEMPORARY_PREFIX = ".cnlm-"
# This pattern matches the temporary files that release 1.0 leaves, whose names do not tell their owner.
_OWNERLESS_TEMPORARY = _TEMPORARY_PREFIX + 12 * "[0-9a-f]" + ".tmp"
_MOST_LINKS = 40  # Linux follows at most this many symbolic links in one path.
# A file that is kept beside its target takes this much of the target's name, so that its own is not too long.
_KEPT_NAME_CHARACTERS = 50


def descriptor_named(path: StrPath) -> int | None:
    """Returns the descriptor of this process that a path stands for, as /dev/stdout does for 1, or else None."""
    link = Path(os.fsdecode(path))
    for _ in range(_MOST_LINKS):
        folder = os.path.realpath(link.parent)
        if (descriptor := system.descriptor_at(f"{folder}/{link.name}")) is not None:
            return descriptor
        if not link.is_symlink():
            break
        link = Path(folder, link.readlink())
    return None


def overwrites_nothing(path: StrPath) -> bool:
    """Whether writing to the path loses no data: it is new, empty, a pipe, or a descriptor that writes at the end."""
    given = Path(os.fsdecode(path))
    if not given.is_file() or (size := given.stat().st_size) == 0:
        return True
    if (descriptor := descriptor_named(given)) is None:
        return False
    return system.is_appending(descriptor) or system.position_of(descriptor) >= size


@contextmanager
def replace_atomically(path: StrPath) -> Iterator[BinaryIO]:
    """Gives a binary file to write, which takes the place of ``path`` only if the ``with`` block raises nothing.

    Whoever has the old file open keeps it. A symbolic link is followed. A descriptor, a pipe or a device cannot be
    replaced, so it is written to directly. An OSError names ``path`` rather than the temporary file.
    """
    given = Path(os.fsdecode(path))
    target = Path(os.path.realpath(given))
    temporary = target.with_name(f"{owned_prefix(_TEMPORARY_PREFIX)}{os.urandom(4).hex()}.tmp")
    try:
        if (descriptor := descriptor_named(given)) is not None:
            yield from _through_descriptor(descriptor)
        elif given.exists() and not (target.is_file() and given.samefile(target)):
            with given.open("wb") as file:
                yield file
        else:
            yield from _through_temporary(temporary, target)
    except OSError as error:
        if error.errno is not None and error.filename in (None, str(temporary)):
            raise OSError(error.errno, error.strerror, str(given)) from None
        raise


def _through_descriptor(descriptor: int) -> Iterator[BinaryIO]:
    """Yields a file that writes to an open descriptor, then cuts off any old content beyond what was written."""
    if sys.stdout is not None:
        sys.stdout.flush()  # The descriptor may be standard output, where earlier prints must come first.
    with system.duplicate_for_writing(descriptor) as file:
        yield file
        if stat.S_ISREG(system.status_of(descriptor).st_mode) and not system.is_appending(descriptor):
            file.truncate()


def _through_temporary(temporary: Path, target: Path) -> Iterator[BinaryIO]:
    """Yields the new file ``temporary`` to write, then syncs it and renames it to ``target``.

    It first removes the temporary files that dead runs left in the same folder.
    """
    remove_abandoned(target.parent, _TEMPORARY_PREFIX)
    with suppress(OSError):
        for path in target.parent.glob(_OWNERLESS_TEMPORARY):
            remove_if_unlocked(path)
    try:
        with _new_and_locked(temporary) as file:
            with suppress(OSError):  # There may be no old file, or no modes on this file system.
                system.copy_permissions(target, temporary)
            yield file
            system.sync_to_disk(file)
            _put_in_place(temporary, target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _new_and_locked(path: Path) -> BinaryIO:
    """Creates a file and returns it open and locked, so that no other run removes it as abandoned."""
    while True:  # Another thread may remove the file as abandoned before it is locked; then try again.
        file = path.open("xb")
        with suppress(OSError):  # This file system may have no locks.
            system.lock(file, wait=True)
        if path.exists():
            return file
        file.close()


def _put_in_place(finished: Path, target: Path) -> None:
    """Renames ``finished`` to ``target``.

    If that fails, as it does when the target is itself a mount point, the finished file is kept beside the target, and
    the OSError says under what name.
    """
    try:
        finished.replace(target)
    except OSError as error:
        kept = target.with_name(f"{target.name[:_KEPT_NAME_CHARACTERS]}.{os.urandom(3).hex()}.new")
        try:
            finished.rename(kept)
        except OSError:
            shutil.copy(finished, kept)
        cure = f"the finished file is kept as {kept}; copy that over it once nothing has it open"
        raise OSError(error.errno, f"it cannot be replaced ({error.strerror}), so {cure}") from None
