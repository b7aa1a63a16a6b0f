"""Writes files so that a reader sees the old one or the new one, whole."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

StrPath = str | os.PathLike[str]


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
        with temporary.open("xb") as file:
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
