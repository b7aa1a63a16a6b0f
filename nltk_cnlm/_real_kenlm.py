"""Finds the real kenlm package and reads its files' vocabularies, even while our module has its name."""

import mmap
import sys
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from itertools import dropwhile, takewhile
from pathlib import Path
from types import ModuleType

from ._streams import read_chunks
from ._trained import is_model_file

SHIM_FOLDER = str(Path(__file__).resolve().parent / "_shim")
_BINARY_MAGIC = b"mmap lm http://kheafield.com"


@cache
def real_kenlm() -> ModuleType | None:
    current = sys.modules.get("kenlm")
    if "kenlm" in sys.modules and (current is None or not hasattr(current, "install")):
        return current
    # The shim may be that of another copy of this package, such as a checkout.
    folders = [entry for entry in sys.path if Path(entry).parts[-2:] != Path(SHIM_FOLDER).parts[-2:]]
    spec = PathFinder.find_spec("kenlm", folders)
    if spec is None or spec.loader is None or spec.origin is None:
        return None
    try:
        module = module_from_spec(spec)
        spec.loader.exec_module(module)
    except ImportError:
        return None
    finally:
        # The extension files itself under the name as it loads.
        if current is not None:
            sys.modules["kenlm"] = current
        elif len(folders) < len(sys.path):
            sys.modules.pop("kenlm", None)
    return module


def is_kenlm_file(path: str) -> bool:
    if not Path(path).is_file() or is_model_file(path):  # Our own files should open without being read.
        return False
    head = next(read_chunks(path), b"")
    return head.startswith(_BINARY_MAGIC) or b"\\data\\" in head[: 1 << 16]


def read_vocabulary(path: str) -> list[str]:
    """kenlm's module cannot list a model's words, so they are read from the file."""
    with Path(path).open("rb") as file:
        if file.read(len(_BINARY_MAGIC)) != _BINARY_MAGIC:
            return [word.decode(errors="surrogateescape") for word in _arpa_unigrams(path)]
        # A binary ends with its words, <unk> first, each followed by a NUL.
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            if (start := data.find(b"<unk>\0")) < 0:
                raise ValueError(f"{path} holds no vocabulary; build it again without build_binary's -v")
            return data[start:].decode(errors="surrogateescape").split("\0")[:-1]


def _arpa_unigrams(path: str) -> list[bytes]:
    text = bytearray()
    for chunk in read_chunks(path):
        text += chunk
        if b"\n\\2-grams:" in text[-len(chunk) - 16 :]:
            break
    lines = dropwhile(lambda line: line.strip() != b"\\1-grams:", bytes(text).split(b"\n"))
    next(lines, None)
    return [line.split()[1] for line in takewhile(lambda line: not line.startswith(b"\\"), lines) if line.strip()]
