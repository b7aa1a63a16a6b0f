"""A folder of scripts with the names of KenLM's programs. It is made on demand, since installing them would hide
the real ones."""

import hashlib
import os
import shlex
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from .._util import system
from .._util.output import replace_atomically

PROGRAMS = ("lmplz", "build_binary", "query")
_FOLDER_PREFIX = "nltk-cnlm-bin-"


def _script(program: str) -> bytes:
    # With -m, a file such as random.py in the caller's folder would be imported.
    home = str(Path(__file__).resolve().parents[2])
    code = (
        f"import sys; sys.path = [*filter(None, sys.path), {home!a}]; from nltk_cnlm.cli import main; sys.exit(main())"
    )
    return os.fsencode(f'#!/bin/sh\nexec {shlex.join([sys.executable, "-c", code, program])} "$@"\n')


def _fill(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for program in PROGRAMS:
        path = folder / program
        if not (system.can_execute(path) and path.read_bytes() == _script(program)):
            with replace_atomically(path) as file:
                file.write(_script(program))
                system.set_permissions(file, 0o755)
    return folder


def program_folder() -> Path:
    """One for each installation, in the user's cache, or a temporary one if that cannot be written."""
    name = _FOLDER_PREFIX + hashlib.sha256(_script("")).hexdigest()[:12]
    with suppress(OSError, RuntimeError):
        return _fill(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / name)
    return _fill(Path(tempfile.mkdtemp(prefix=_FOLDER_PREFIX)))


def real_program(name: str) -> str | None:
    """KenLM's own, on the PATH."""
    for folder in os.get_exec_path():
        if (found := shutil.which(name, path=folder)) and _FOLDER_PREFIX not in os.path.realpath(found):
            return found
    return None
