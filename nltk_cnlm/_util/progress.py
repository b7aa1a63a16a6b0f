"""Reports the progress of long work, with bars on standard error if that is a terminal."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# A callback that takes a stage's name, how much of it is done, and its total, which is 0 if unknown. Anything after
# ": " in the name is a detail, which is shown beside the bar.
Progress = Callable[[str, int, int], None]

_SECONDS_BEFORE_A_BAR = 0.3  # A stage that ends sooner shows no bar.


class ShareRead:
    """Tracks how much of a list of files has been read, and reports that to ``progress`` as one stage."""

    def __init__(self, paths: Sequence[str], progress: Progress | None) -> None:
        are_files = all(path != "-" and Path(path).is_file() for path in paths)
        self._total = sum(Path(path).stat().st_size for path in paths) if are_files else 0
        self._stage = f"reading {len(paths)} files" if len(paths) > 1 else None
        self._progress = progress
        self._done = 0

    @property
    def value(self) -> float | None:
        """The share of the files' bytes read so far, from 0 to 1, or None if the total is unknown, as for a pipe."""
        return min(self._done / self._total, 1) if self._total else None

    def of_file(self) -> Progress:
        """Returns the callback for reading the next file. Call it once for each file, when the one before is done."""
        before = self._done

        def report(stage: str, done: int, _: int) -> None:
            self._done = before + done
            if self._progress:
                self._progress(self._stage or stage, self._done, self._total)

        return report


class _Bars:
    """A ``Progress`` callback that draws one tqdm bar at a time, and starts a new bar for each stage."""

    def __init__(self) -> None:
        self._bar: Any = None
        self._stage = ""

    def __call__(self, stage: str, done: int, total: int) -> None:
        from tqdm import tqdm

        name, _, detail = stage.partition(": ")
        if name != self._stage or done < self._bar.n:
            self.close()
            self._stage = name
            self._bar = tqdm(
                desc=name,
                total=total or None,
                unit="",
                unit_scale=total > 999,
                leave=False,
                delay=_SECONDS_BEFORE_A_BAR,
            )
        self._bar.set_postfix_str(detail, refresh=False)
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@contextmanager
def progress_bars() -> Iterator[Progress | None]:
    """Gives a callback that draws bars during a ``with`` block, or None if standard error is not a terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    bars = _Bars()
    try:
        yield bars
    finally:
        bars.close()
