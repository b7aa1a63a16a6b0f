"""KenLM's files, through the real kenlm package, which is found even while our module has its name."""

import mmap
import os
import sys
from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from itertools import dropwhile, takewhile
from pathlib import Path
from types import ModuleType

from .. import _core
from .._text.file_kinds import FileKind, kind_of_bytes, kind_of_file
from .._text.streams import read_chunks
from .._text.tokenizer import BEGIN, END, UNKNOWN
from .._util.checks import missing_extra
from .model import OpenModel

SHIM_FOLDER = str(Path(__file__).resolve().parent.parent / "_shim")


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
    if not Path(path).is_file() or kind_of_file(path) is FileKind.MODEL:  # Ours should open without being read.
        return False
    return kind_of_bytes(next(read_chunks(path), b"")) in (FileKind.KENLM_BINARY, FileKind.ARPA)


class RealKenlm(OpenModel):
    def __init__(self, path: str, settings: Mapping[str, object] | None) -> None:
        if (real := real_kenlm()) is None:
            raise missing_extra("kenlm", "kenlm", f"{path} is a KenLM model, and reading it")
        config = real.Config()
        config.show_progress, config.arpa_complain = False, real.ARPALoadComplain.NONE
        for name, value in (settings or {}).items():
            setattr(config, name, value)
        model, status = real.Model(os.fsencode(path), config), Path(path).stat()
        fingerprint = abs(hash((status.st_ino, status.st_size, status.st_mtime_ns)))
        super().__init__(_core.real_kenlm_scorer(model, real.State, fingerprint))
        self._path, self._order = path, int(model.order)

    @property
    def order(self) -> int:
        return self._order

    @cached_property
    def unk_label(self) -> str:
        return UNKNOWN if self.scorer.knows("<UNK>") else "<UNK>"

    @cached_property
    def words(self) -> Sequence[str]:
        try:
            listed = [word.decode() for word in _read_vocabulary(self._path)]
        except UnicodeDecodeError as error:
            raise ValueError(
                f"{self._path} has the word {error.object[:40]!r}, which is not UTF-8; recode its text"
            ) from None
        others = [word for word in listed if word not in (BEGIN, END) and self.scorer.knows(word)]
        return (self.unk_label, END, *others)


def _read_vocabulary(path: str) -> list[bytes]:
    """kenlm's module cannot list a model's words, so they are read from the file."""
    if kind_of_file(path) is not FileKind.KENLM_BINARY:
        return _arpa_unigrams(path)
    # A binary ends with its words, <unk> first, each followed by a NUL.
    with Path(path).open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        if (start := data.find(b"<unk>\0")) < 0:
            raise ValueError(f"{path} holds no vocabulary; build it again without build_binary's -v")
        return data[start:].split(b"\0")[:-1]


def _arpa_unigrams(path: str) -> list[bytes]:
    text = bytearray()
    for chunk in read_chunks(path):
        text += chunk
        if b"\n\\2-grams:" in text[-len(chunk) - 16 :]:
            break
    lines = dropwhile(lambda line: line.strip() != b"\\1-grams:", bytes(text).split(b"\n"))
    next(lines, None)
    return [line.split()[1] for line in takewhile(lambda line: not line.startswith(b"\\"), lines) if line.strip()]
