"""Run a script or a program, unedited, with our `import kenlm`, lmplz, build_binary and query."""

import os
import shutil
import sys
from argparse import REMAINDER, ArgumentParser, Namespace
from pathlib import Path

from .. import kenlm
from .._stand_in.programs import program_folder
from .._util import system

_FIRST_LINE_BYTES = 256  # Linux reads no more than this of a #! line.


def configure(parser: ArgumentParser) -> None:
    """Adds one argument, which takes the script's name and everything after it."""
    parser.add_argument("script", nargs=REMAINDER, metavar="SCRIPT [ARGS]")


def _command_for(name: str) -> list[str]:
    """Returns the start of the command line that runs a script or program. Raises OSError if there is no such file.

    A name that is no file is looked for on the PATH. A file is run by Python, unless its #! line, its binary content or
    a .sh suffix says otherwise.
    """
    path = Path(name)
    if not (path.is_file() or (path / "__main__.py").exists()) and (program := shutil.which(name)):
        return [program]
    path.stat()
    if path.is_file() and path.suffix != ".py":
        with path.open("rb") as file:
            first_line = file.readline(_FIRST_LINE_BYTES)
        if first_line.startswith(b"#!") and b"python" not in first_line:
            return [*os.fsdecode(first_line[2:]).strip().split(maxsplit=1), name]
        # A binary file is a program of its own, unless it is a zip archive or bytecode, which Python runs.
        if b"\0" in first_line and not first_line.startswith(b"PK") and path.suffix != ".pyc":
            return [str(path.absolute())]
        if path.suffix == ".sh":
            return ["sh", name]
    # A fresh interpreter gives the script the same argv, path, signals and exit status as `python script.py`.
    return [sys.executable, name]


def run(args: Namespace) -> None:
    """Replaces this process with the script, in an environment where KenLM's module and programs are ours."""
    script = args.script[1:] if args.script[:1] == ["--"] else args.script
    if not script:
        raise ValueError("no script is named; write `cnlm run script.py [ARGS]`")
    kenlm.install()
    os.environ["PATH"] = os.pathsep.join([str(program_folder()), *os.get_exec_path()])
    command = [*_command_for(script[0]), *script[1:]]
    system.reset_signal(system.SIGPIPE)  # Python ignores SIGPIPE, and the new program would inherit that.
    system.replace_process(command)
