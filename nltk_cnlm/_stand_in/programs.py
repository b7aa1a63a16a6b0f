"""Makes a folder of scripts that have the names of KenLM's programs and run ours, and finds the real programs.

The scripts are made on demand, since installing them with the package would hide the real programs.
"""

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

PROGRAMS = ("lmplz", "build_binary", "filter", "query")
_FOLDER_PREFIX = "nltk-cnlm-bin-"


def _script(program: str) -> bytes:
    """Returns a shell script that runs ``cnlm PROGRAM`` with this interpreter and this copy of the package."""
    # The script avoids `python -m`, which would let a file such as random.py in the current folder hide a real module.
    home = str(Path(__file__).resolve().parents[2])
    code = (
        f"import sys; sys.path = [*filter(None, sys.path), {home!a}]; from nltk_cnlm.cli import main; sys.exit(main())"
    )
    return os.fsencode(f'#!/bin/sh\nexec {shlex.join([sys.executable, "-c", code, program])} "$@"\n')


def _fill(folder: Path) -> Path:
    """Creates the folder if need be, writes each script that is missing or out of date, and returns the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for program in PROGRAMS:
        path = folder / program
        if not (system.can_execute(path) and path.read_bytes() == _script(program)):
            with replace_atomically(path) as file:
                file.write(_script(program))
                system.set_permissions(file, 0o755)
    return folder


def program_folder() -> Path:
    """Returns a folder, to put on the PATH, that holds our lmplz, build_binary, filter and query.

    Each installation has its own folder in the user's cache. If the cache cannot be written, a new temporary folder is
    made.
    """
    name = _FOLDER_PREFIX + hashlib.sha256(_script("")).hexdigest()[:12]
    with suppress(OSError, RuntimeError):
        return _fill(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / name)
    return _fill(Path(tempfile.mkdtemp(prefix=_FOLDER_PREFIX)))


def real_program(name: str) -> str | None:
    """Returns the path of KenLM's own program of this name on the PATH, or None. Our scripts are passed over."""
    for folder in os.get_exec_path():
        if (found := shutil.which(name, path=folder)) and _FOLDER_PREFIX not in os.path.realpath(found):
            return found
    return None
