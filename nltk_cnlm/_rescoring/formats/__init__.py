"""Reads the n-best lists of several decoders, and recognises which of them wrote a list."""

from collections.abc import Iterable, Iterator

from ..._util.caller import option
from ..._util.checks import whole_number
from ..nbest import SEPARATOR, Segment
from .fairseq import FairseqReader
from .joshua import JoshuaReader
from .moses import MosesReader
from .nematus import NematusReader
from .opennmt import OpenNmtReader
from .reader import ListReader, OutOfPlaceError
from .sockeye import SockeyeReader

# Each format's reader, in the order in which they are tried on a list of unknown format.
READERS: dict[str, type[ListReader]] = {
    "sockeye": SockeyeReader,
    "joshua": JoshuaReader,
    "moses": MosesReader,
    "fairseq": FairseqReader,
    "nematus": NematusReader,
    "opennmt": OpenNmtReader,
}
_LONGEST_LOG = 1000  # So many lines of log may come before the first line that shows the format.


class ListParser:
    """Turns the lines of one n-best list into segments, with the reader for its format."""

    def __init__(self, name: str, format: str | None, n_best: int | None) -> None:
        """Takes the list's ``name`` for messages, and a key of ``READERS``, or None to recognise the format.

        ``n_best`` is the number of lines for each input, and implies OpenNMT's format, which has no ids.
        """
        if format is not None and format not in READERS:
            raise ValueError(f"unknown format {format!r}; choose from {', '.join(READERS)} (Marian's is moses)")
        if n_best is not None:
            whole_number("n_best", n_best, 1)
            if format not in (None, "opennmt"):
                raise ValueError(f"{option('n_best')} is for lists without ids, and {format} has them; leave it out")
            format = "opennmt"
        self._name = name
        self._reader = None if format is None else READERS[format](True, n_best)
        self._unrecognised: list[tuple[int, str]] = []  # Numbered lines so far, which may be fairseq's log.
        self._lines = 0

    def batches(self, blocks: Iterable[Iterable[str]]) -> Iterator[list[Segment]]:
        """Yields the segments that each block of lines completes, and then those left at the end.

        Blank lines are skipped. A bad line raises ValueError with its number, after the segments before it are yielded.
        """
        for block in blocks:
            segments: list[Segment] = []
            try:
                for line in block:
                    self._lines += 1
                    if line.strip():
                        segments += self._read(line)
            except ValueError:
                if segments:  # Where a block ends must not change what comes out before an error.
                    yield segments
                raise
            if segments:
                yield segments
        if self._unrecognised:
            raise self._unknown_format()
        if self._reader is not None and (segments := self._step(self._reader, self._lines, None)):
            yield segments

    def _read(self, line: str) -> list[Segment]:
        """Returns the segments that a line completes. If there is no reader yet, it tries to choose one by the line."""
        if self._reader is None:
            kind = next((each for each in READERS.values() if each.recognises(line)), None)
            if kind is None and line.count(SEPARATOR) >= 3:
                kind = MosesReader  # This reader's error will say what is wrong with the line.
            if kind is None or (self._unrecognised and kind is not FairseqReader):
                self._unrecognised.append((self._lines, line))
                if kind is not None or len(self._unrecognised) > _LONGEST_LOG:
                    raise self._unknown_format()
                return []
            self._reader = kind(False, None)
            while self._unrecognised:
                self._step(self._reader, *self._unrecognised.pop(0))
        return self._step(self._reader, self._lines, line)

    def _step(self, reader: ListReader, number: int, line: str | None) -> list[Segment]:
        """Gives ``reader`` a line, or None for the end of the list, and adds the line's ``number`` to any error."""
        try:
            return reader.close() if line is None else reader.read(line)
        except ValueError as error:
            cure = "" if isinstance(error, OutOfPlaceError) else f"; expected {reader.looks_like}"
            raise ValueError(f"{self._name}, line {number}: {error}{cure}") from None

    def _unknown_format(self) -> ValueError:
        number, line = self._unrecognised[0]
        return ValueError(
            f"{self._name}, line {number}: cannot tell which decoder wrote {line.strip()[:40]!r}; expected "
            f"{MosesReader.looks_like}, or name the format with {option('format')} ({', '.join(READERS)})"
        )
