"""Progress bars, on standard error and only if that is a terminal."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# Takes the stage, how much of it is done, and its total, which is 0 if unknown.
Progress = Callable[[str, int, int], None]


class ShareRead:
    """Follows the reading of several files, and reports them as one."""

    def __init__(self, paths: Sequence[str], progress: Progress | None) -> None:
        are_files = all(path != "-" and Path(path).is_file() for path in paths)
        self._total = sum(Path(path).stat().st_size for path in paths) if are_files else 0
        self._stage = f"reading {len(paths)} files" if len(paths) > 1 else None
        self._progress = progress
        self._done = 0

    @property
    def value(self) -> float | None:
        """None if one is a pipe."""
        return min(self._done / self._total, 1) if self._total else None

    def of_file(self) -> Progress:
        before = self._done

        def report(stage: str, done: int, _: int) -> None:
            self._done = before + done
            if self._progress:
                self._progress(self._stage or stage, self._done, self._total)

        return report


class _Bars:
    def __init__(self) -> None:
        self._bar: Any = None
        self._stage = ""

    def __call__(self, stage: str, done: int, total: int) -> None:
        from tqdm import tqdm

        name, _, detail = stage.partition(": ")
        if name != self._stage or done < self._bar.n:
            self.close()
            self._stage = name
            self._bar = tqdm(desc=name, total=total or None, unit="", unit_scale=total > 999, leave=False, delay=0.3)
        self._bar.set_postfix_str(detail, refresh=False)
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@contextmanager
def progress_bars() -> Iterator[Progress | None]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    bars = _Bars()
    try:
        yield bars
    finally:
        bars.close()
