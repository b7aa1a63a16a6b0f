"""Progress bars, on standard error and only if that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# Takes the stage, how much of it is done, and its total, which is 0 if unknown.
Progress = Callable[[str, int, int], None]


class _Bars:
    def __init__(self) -> None:
        self._bar: Any = None
        self._stage = ""

    def __call__(self, stage: str, done: int, total: int) -> None:
        from tqdm import tqdm

        name, _, detail = stage.partition(": ")
        if name != self._stage:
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
