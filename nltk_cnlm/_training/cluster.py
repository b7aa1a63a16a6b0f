"""Turns blocks of raw text into parts of a corpus, and runs the stages of training, here or on a cluster."""

import errno
import os
import time
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from .. import _core
from .._text.fit_of_tokenizer import SAMPLE_BYTES
from .._text.tokenizer import Tokenizer, tokenise_block
from .._util.cluster import Cluster
from .._util.progress import Progress, ShareRead

_LARGEST_PART = 16 << 20
_TASKS_A_THREAD = 4
_WAITS_FOR_A_FILE = (0.25, 0.75, 2, 4, 8, 0)  # In seconds.


class Remarks(NamedTuple):
    """What a block gives cause to warn of."""

    respelled: bool
    sample: bytes


@dataclass(frozen=True)
class BlockReader:
    tokenizer: Tokenizer
    keep_blank: bool
    source: str

    def add(self, block: str, corpus: _core.Corpus, threads: int) -> Remarks:
        spelt = block if self.tokenizer.keep_unicode else _core.composed(block)
        lines = tokenise_block(self.tokenizer, spelt, threads, for_training=True)
        try:
            corpus.add_lines(lines, self.keep_blank, threads)
        except ValueError as error:
            raise ValueError(f"{self.source}: {error}") from None
        return Remarks(spelt != block, lines[:SAMPLE_BYTES])


def _own_version() -> str | None:
    from importlib import metadata  # It is slow to import.

    return next((each.version for each in metadata.distributions(name="nltk-cnlm")), None)


@dataclass(frozen=True)
class _SharedFolder:
    path: bytes
    version: str | None

    def open(self) -> _core.ScratchStore:
        folder = Path(os.fsdecode(self.path))
        if not (folder / _core.SCRATCH_LOCK).exists():
            raise OSError(
                f"a worker cannot see the scratch files in {folder.parent}; choose a temporary folder that every "
                "worker has at the same path, and run them as the same user"
            )
        if (own := _own_version()) != self.version:
            raise OSError(f"a worker has nltk-cnlm {own}, not {self.version}; install the same version everywhere")
        return _core.ScratchStore(self.path)


def _read_part(folder: _SharedFolder, part: int, reader: BlockReader, block: str) -> tuple[int, Remarks]:
    corpus = _core.Corpus(folder.open(), part)
    remarks = reader.add(block, corpus, 1)
    corpus.leave_part()
    return part, remarks


def _run_jobs(folder: _SharedFolder, stage: str, settings: bytes, jobs: range) -> int:
    """Over a network, another machine's new file may not show at once, so a missing one gets a few more chances."""
    for seconds in _WAITS_FOR_A_FILE:
        try:
            folder.open().run(stage, settings, list(jobs))
        except _core.ScratchError as error:
            if error.errno != errno.ENOENT:
                raise
            time.sleep(seconds)
        else:
            return len(jobs)
    raise OSError(
        f"a worker still misses a scratch file in {os.fsdecode(folder.path)} after {sum(_WAITS_FOR_A_FILE):g} s; "
        "check that nothing removes them, and that the folder is mounted with little caching of names"
    )


class ClusterExecutor:
    """The text travels inside the tasks, and all else through the scratch store's folder."""

    def __init__(self, cluster: Cluster, scratch: _core.ScratchStore, progress: Progress | None) -> None:
        self._cluster, self._progress = cluster, progress
        self._folder = _SharedFolder(scratch.folder(), _own_version())
        self._characters = 0

    def read(
        self, blocks: Iterable[str], reader: BlockReader, corpus: _core.Corpus, share: ShareRead
    ) -> Iterator[tuple[Remarks, float | None]]:
        """With each part comes the share read at its end, since reading runs ahead of the workers."""
        shares: deque[float | None] = deque()

        def calls() -> Iterator[tuple[object, ...]]:
            for text in self._joined(blocks):
                shares.append(share.value)
                yield self._folder, corpus.reserve_part(), reader, text

        for part, remarks in self._cluster.map(_read_part, calls()):
            corpus.add_part(part)
            yield remarks, shares.popleft()

    def run(self, stage: str, settings: bytes, jobs: int) -> None:
        """The first jobs are the largest, so each task takes some from all along."""
        tasks, done = min(jobs, _TASKS_A_THREAD * self._cluster.threads), 0
        calls = ((self._folder, stage, settings, range(task, jobs, tasks)) for task in range(tasks))
        if self._progress:
            self._progress(stage, done, jobs)
        for count in self._cluster.map(_run_jobs, calls):
            done += count
            if self._progress:
                self._progress(stage, done, jobs)

    def _joined(self, blocks: Iterable[str]) -> Iterator[str]:
        """Parts grow with the text, since each one's vocabulary must be merged."""
        waiting, start = [], self._characters
        for block in blocks:
            waiting.append(block)
            self._characters += len(block)
            if self._characters - start >= min(_LARGEST_PART, max(1 << 19, start // 16)):
                yield "".join(waiting)
                waiting, start = [], self._characters
        if waiting:
            yield "".join(waiting)
