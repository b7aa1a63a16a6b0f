"""Keeps an output from destroying a file: it may replace only an empty file, or a file of its own kind.

Without this rule, a slip such as ``--model *.txt`` would destroy the first of the files.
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

_END_BYTES = 4096  # This much is read from each end of a file as it is stored.
_WEIGHTS_FIELDS = {"format", "weights", "metric", "before", "after", "cross_validated", "interval", "models"}


class Sample(NamedTuple):
    """The first and last bytes of an existing file, from which its kind is recognised."""

    head: bytes  # The first bytes, unpacked if the file is compressed.
    tail: bytes  # The last bytes, as they are stored.


class Output(NamedTuple):
    """A kind of file that the package writes, with the test for an existing file of that kind."""

    name: str  # What a message calls the kind, such as "an ARPA model".
    recognises: Callable[[Sample], bool]


def _is_arpa(sample: Sample) -> bool:
    return is_arpa(readable_start(sample.head))


def _is_weights(sample: Sample) -> bool:
    """Whether a file holds the JSON of tuned rescoring weights, with no fields but those that tuning writes."""
    try:
        fields = json.loads(readable_start(sample.head))
    except (ValueError, RecursionError):
        return False
    return isinstance(fields, dict) and isinstance(fields.get("weights"), dict) and fields.keys() <= _WEIGHTS_FIELDS


MODEL = Output("an nltk-cnlm model", lambda sample: kind_of_bytes(sample.head) is FileKind.MODEL)
# build_binary may also replace one of our models, which an earlier release will have left for the same script.
BINARY = Output("a binary model", lambda sample: kind_of_bytes(sample.head) in (FileKind.MODEL, FileKind.KENLM_BINARY))
KENLM_BINARY = Output("a KenLM binary", lambda sample: kind_of_bytes(sample.head) is FileKind.KENLM_BINARY)
ARPA = Output("an ARPA model", _is_arpa)
WEIGHTS = Output("a file of weights", _is_weights)


def _sample_of(path: Path) -> Sample:
    """Reads the start and the end of a regular file."""
    with path.open("rb") as file:
        head = file.read(_END_BYTES)
        file.seek(max(0, path.stat().st_size - _END_BYTES))
        tail = file.read()
    with suppress(ValueError):  # A file that cannot be unpacked is judged by its stored bytes.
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
    """Gives a binary file to write in a ``with`` block, which then replaces ``path`` atomically.

    Raises ValueError first if ``path`` holds a file that is not of the kind ``output``.
    """
    require_replaceable(path, output)
    with replace_atomically(path) as file:
        yield file
