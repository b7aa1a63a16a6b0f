"""Tokenises blocks of raw text into a corpus, here or on a Dask cluster, and runs training's stages on a cluster."""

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

# A part of the text is sent to a worker once it has 1/16 as many characters as the text before, within these bounds.
_SMALLEST_PART, _LARGEST_PART, _TEXT_TO_PART_RATIO = 1 << 19, 16 << 20, 16
_TASKS_A_THREAD = 4  # A stage's jobs are grouped into this many tasks for each of the cluster's threads.
_WAITS_FOR_A_FILE = (0.25, 0.75, 2, 4, 8, 0)  # The seconds to wait after each try that misses a scratch file.


class Remarks(NamedTuple):
    """What reading one block of text found out, from which ``Training`` decides whether to warn."""

    respelled: bool  # Whether composing accents changed the block.
    sample: bytes  # The start of the tokenised block, in UTF-8.


@dataclass(frozen=True)
class BlockReader:
    """Adds the blocks of one input to a corpus. It is pickled and sent to a cluster's workers."""

    tokenizer: Tokenizer
    keep_blank: bool  # Whether a blank line counts as an empty sentence.
    source: str  # The input's name, for messages.

    def add(self, block: str, corpus: _core.Corpus, threads: int) -> Remarks:
        """Tokenises a block of whole lines and appends its sentences to ``corpus``.

        Accents are composed first, unless the tokenizer keeps them. A ValueError of the corpus's gets the input's name.
        """
        spelt = block if self.tokenizer.keep_unicode else _core.composed(block)
        lines = tokenise_block(self.tokenizer, spelt, threads, for_training=True)
        try:
            corpus.add_lines(lines, self.keep_blank, threads)
        except ValueError as error:
            raise ValueError(f"{self.source}: {error}") from None
        return Remarks(spelt != block, lines[:SAMPLE_BYTES])


def _own_version() -> str | None:
    """Returns the version of nltk-cnlm that is installed for this process, or None if there is none."""
    from importlib import metadata  # This module is slow to import, and only a cluster needs it.

    return next((each.version for each in metadata.distributions(name="nltk-cnlm")), None)


@dataclass(frozen=True)
class _SharedFolder:
    """Tells a worker the folder of the run's scratch store, and the version of nltk-cnlm that made it."""

    path: bytes
    version: str | None

    def open(self) -> _core.ScratchStore:
        """Opens the scratch store on a worker. Raises OSError if the worker cannot see it, or has another version."""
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
    """Tokenises a block on a worker, and leaves it in the scratch store as the corpus's part number ``part``.

    Returns that number, with the remarks on the block.
    """
    corpus = _core.Corpus(folder.open(), part)
    remarks = reader.add(block, corpus, 1)
    corpus.leave_part()
    return part, remarks


def _run_jobs(folder: _SharedFolder, stage: str, settings: bytes, jobs: range) -> int:
    """Runs some of a stage's jobs on a worker, and returns how many they were.

    Over a network, another machine's new file may not show at once, so if a file is missing, the jobs are tried again
    after each of a few waits.
    """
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
    """Runs the reading and the stages of one training run on a Dask cluster.

    The raw text travels inside the tasks. All other data goes through the scratch store's folder, which every worker
    must see at the same path.
    """

    def __init__(self, cluster: Cluster, scratch: _core.ScratchStore, progress: Progress | None) -> None:
        self._cluster, self._progress = cluster, progress
        self._folder = _SharedFolder(scratch.folder(), _own_version())
        self._characters = 0

    def read(
        self, blocks: Iterable[str], reader: BlockReader, corpus: _core.Corpus, share: ShareRead
    ) -> Iterator[tuple[Remarks, float | None]]:
        """Has the workers tokenise the blocks, and adds the resulting parts to ``corpus`` in the order of the text.

        After adding each part, it yields the part's remarks and the share of the input up to the part's end. ``share``
        itself is further on by then, since reading runs ahead of the workers.
        """
        shares: deque[float | None] = deque()

        def calls() -> Iterator[tuple[object, ...]]:
            for text in self._joined(blocks):
                shares.append(share.value)
                yield self._folder, corpus.reserve_part(), reader, text

        for part, remarks in self._cluster.map(_read_part, calls()):
            corpus.add_part(part)
            yield remarks, shares.popleft()

    def run(self, stage: str, settings: bytes, jobs: int) -> None:
        """Runs jobs 0 to ``jobs - 1`` of a stage on the cluster, and returns when all are done.

        The core calls this, and ``settings`` goes back to the core on each worker. The first jobs are the largest, so
        the jobs are dealt out to the tasks in turn.
        """
        tasks, done = min(jobs, _TASKS_A_THREAD * self._cluster.threads), 0
        calls = ((self._folder, stage, settings, range(task, jobs, tasks)) for task in range(tasks))
        if self._progress:
            self._progress(stage, done, jobs)
        for count in self._cluster.map(_run_jobs, calls):
            done += count
            if self._progress:
                self._progress(stage, done, jobs)

    def _joined(self, blocks: Iterable[str]) -> Iterator[str]:
        """Joins consecutive blocks into parts, each of which is the text of one task.

        Parts get larger as more text is read, since each part has a vocabulary of its own that must be merged.
        """
        waiting, start = [], self._characters
        for block in blocks:
            waiting.append(block)
            self._characters += len(block)
            if self._characters - start >= min(_LARGEST_PART, max(_SMALLEST_PART, start // _TEXT_TO_PART_RATIO)):
                yield "".join(waiting)
                waiting, start = [], self._characters
        if waiting:
            yield "".join(waiting)
