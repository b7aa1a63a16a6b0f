"""Run a script or a program, unedited, with our `import kenlm`, lmplz, build_binary and query."""

import os
import shutil
import sys
from argparse import REMAINDER, ArgumentParser, Namespace
from pathlib import Path

from .. import kenlm
from .._stand_in.programs import program_folder
from .._util import system


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("script", nargs=REMAINDER, metavar="SCRIPT [ARGS]")


def _command_for(name: str) -> list[str]:
    """A file is taken for Python unless it says otherwise."""
    path = Path(name)
    if not (path.is_file() or (path / "__main__.py").exists()) and (program := shutil.which(name)):
        return [program]
    path.stat()
    if path.is_file() and path.suffix != ".py":
        with path.open("rb") as file:
            first_line = file.readline(256)
        if first_line.startswith(b"#!") and b"python" not in first_line:
            return [*os.fsdecode(first_line[2:]).strip().split(maxsplit=1), name]
        if b"\0" in first_line and not first_line.startswith(b"PK") and path.suffix != ".pyc":
            return [str(path.absolute())]
        if path.suffix == ".sh":
            return ["sh", name]
    # A fresh interpreter gives the script the same argv, path, signals and exit status as `python script.py`.
    return [sys.executable, name]


def run(args: Namespace) -> None:
    script = args.script[1:] if args.script[:1] == ["--"] else args.script
    if not script:
        raise ValueError("no script is named; write `cnlm run script.py [ARGS]`")
    kenlm.install()
    os.environ["PATH"] = os.pathsep.join([str(program_folder()), *os.get_exec_path()])
    command = [*_command_for(script[0]), *script[1:]]
    system.reset_signal(system.SIGPIPE)  # Python ignores it, and a shell would inherit that.
    system.replace_process(command)
