"""The one rule for outputs: each replaces only an empty file, or one that it recognises as its own kind.

Without it, a slip such as ``--model *.txt`` would destroy the first of the files.
"""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from .._util.output import StrPath, overwrites_nothing, replace_atomically
from .encodings import readable_start
from .file_kinds import FileKind, kind_of_bytes
from .looks import is_arpa
from .streams import read_chunks

_LAST_BYTES = 4096
_WEIGHTS_FIELDS = {"format", "weights", "metric", "before", "after", "cross_validated", "interval", "models"}


class Sample(NamedTuple):
    """The two ends of a file."""

    head: bytes  # It is unpacked.
    tail: bytes  # It is as stored.


class Output(NamedTuple):
    """A kind of file that we write."""

    name: str
    recognises: Callable[[Sample], bool]


def _is_arpa(sample: Sample) -> bool:
    return is_arpa(readable_start(sample.head))


def _is_weights(sample: Sample) -> bool:
    try:
        fields = json.loads(readable_start(sample.head))
    except (ValueError, RecursionError):
        return False
    return isinstance(fields, dict) and isinstance(fields.get("weights"), dict) and fields.keys() <= _WEIGHTS_FIELDS


MODEL = Output("an nltk-cnlm model", lambda sample: kind_of_bytes(sample.head) is FileKind.MODEL)
# A script that ran KenLM's build_binary before finds that program's file in the place of ours.
BINARY = Output("a binary model", lambda sample: kind_of_bytes(sample.head) in (FileKind.MODEL, FileKind.KENLM_BINARY))
ARPA = Output("an ARPA model", _is_arpa)
WEIGHTS = Output("a file of weights", _is_weights)


def _sample_of(path: Path) -> Sample:
    with path.open("rb") as file:
        head = file.read(_LAST_BYTES)
        file.seek(max(0, path.stat().st_size - _LAST_BYTES))
        tail = file.read()
    with suppress(ValueError):  # What cannot be unpacked is judged as it is stored.
        head = next(read_chunks(path), b"")
    return Sample(head, tail)


def require_replaceable(path: StrPath, output: Output) -> None:
    """Raises ValueError if writing ``output`` to the path would destroy anything else."""
    if overwrites_nothing(path) or output.recognises(sample := _sample_of(Path(os.fsdecode(path)).absolute())):
        return
    kind = kind_of_bytes(sample.head)
    found = FileKind.TEXT if kind is FileKind.ARPA and not _is_arpa(sample) else kind
    raise ValueError(
        f"{os.fsdecode(path)} is {found.value}, and would be overwritten with {output.name}; "
        "choose another output, or delete it first"
    )


@contextmanager
def open_output(path: StrPath, output: Output) -> Iterator[BinaryIO]:
    """Gives a file to write, which replaces ``path`` atomically if that is allowed."""
    require_replaceable(path, output)
    with replace_atomically(path) as file:
        yield file
