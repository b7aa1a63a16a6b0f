"""Reads every text input. Whatever a file's encoding, line ends or compression, callers get the same lines."""

import codecs
import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple, NoReturn

from .._core import count_line_feeds
from .._util.caller import option
from .._util.checks import warn
from .._util.output import StrPath
from .._util.progress import Progress
from .encodings import evident_encoding, marked_encoding
from .file_kinds import FileKind, kind_of_bytes
from .looks import check_look
from .streams import display_name, read_chunks
from .tokens import split_lines

_LONGEST_LINE = 1 << 30  # In characters.
_CHUNKS_BETWEEN_CHECKS = 16  # An unfinished line is measured only once in this many chunks.
_DOS_END_OF_FILE = "\x1a"
# These are the signatures of the formats that are not read: lz4, lzma, lzip, 7z, compress and rar.
_OTHER_ARCHIVES = (b"\x04\x22\x4d\x18", b"\x5d\0\0", b"LZIP\x01", b"7z\xbc\xaf", b"\x1f\x9d", b"Rar!\x1a")


def require_text(head: bytes, name: str) -> None:
    """Raises ValueError if the first bytes of the input ``name`` show a binary model, or an archive we cannot read."""
    if (kind := kind_of_bytes(head)) in (FileKind.MODEL, FileKind.KENLM_BINARY, FileKind.PIECES):
        raise ValueError(f"{name} is {kind.value}, where text was expected; are the arguments swapped?")
    if head.startswith(b"PK\x03\x04"):
        raise ValueError(f"{name} is a zip archive or an office document; unpack it, or save it as plain text")
    if head.startswith(_OTHER_ARCHIVES):
        raise ValueError(f"{name} is packed in a way that is not read (only gz, bz2, xz and zst are); unpack it first")


def _check_not_utf_8(head: bytes, given: str, name: str) -> None:
    """Warns if a file that is to be read in the encoding ``given`` looks like UTF-8.

    One --encoding covers all the files, and a code page decodes any bytes, so the mistake would raise no error.
    """
    if codecs.lookup(given).name.startswith("utf") or head.isascii():
        return
    with suppress(UnicodeError):
        if not codecs.getincrementaldecoder("utf-8")().decode(head).isascii():
            cure = f"leave out {option('encoding')}, or convert the other files"
            warn(f"{name} looks like UTF-8, and is read as {given}; {cure}")


def _detect_encoding(head: bytes, given: str | None, name: str) -> str:
    """Returns the encoding to read a file in: its byte-order mark's, else ``given``, else what its bytes show."""
    if given and not marked_encoding(head):
        _check_not_utf_8(head, given, name)
        return given
    return evident_encoding(head)


class _Decoder:
    """Decodes one file's chunks of bytes into blocks of whole lines, and counts the lines for its error messages."""

    def __init__(self, name: str, encoding: str, errors: str) -> None:
        self._name = name
        self._encoding = encoding
        self._characters = codecs.getincrementaldecoder(encoding)(errors)
        self._returns = ""  # The carriage returns that ended the last chunk, which a line feed may yet follow.
        self._lines = 0

    def blocks(self, chunks: Iterable[bytes]) -> Iterator[str]:
        """Yields runs of whole lines, each line ending in a line feed.

        Raises ValueError for bytes that are not of the encoding, a NUL character, or a line that is too long.
        """
        unfinished: list[str] = []
        for chunk in chain(chunks, [b""]):
            text = self._decode(chunk)
            if "\0" in text:
                self._fail(
                    text[: text.index("\0")],
                    f"a NUL character; if this is text, name its {option('encoding')} (utf-16-le, say)",
                )
            whole, line_end, rest = text.rpartition("\n")
            if line_end:
                self._lines += count_line_feeds(whole) + 1
                yield "".join([*unfinished, whole, line_end])
                unfinished.clear()
            unfinished.append(rest)
            if len(unfinished) % _CHUNKS_BETWEEN_CHECKS == 0 and sum(map(len, unfinished)) > _LONGEST_LINE:
                self._fail("", f"longer than the limit of {_LONGEST_LINE} characters; put one sentence on each line")
        if (last := "".join(unfinished).removesuffix(_DOS_END_OF_FILE)).strip("\ufeff"):
            yield last + "\n"

    def _decode(self, chunk: bytes) -> str:
        """Decodes the next chunk, with line feeds for all line ends. An empty chunk marks the end of the file."""
        try:
            return self._unify_line_ends(self._characters.decode(chunk, not chunk), not chunk)
        except UnicodeDecodeError as error:
            before = self._unify_line_ends(error.object[: error.start].decode(self._encoding, "replace"), True)
            problem = f"byte 0x{error.object[error.start]:02x} is not {self._encoding.upper()}"
            self._fail(
                before, f"{problem}; name the file's encoding with {option('encoding')} (cp1252 or latin-1, say)"
            )
        except UnicodeError as error:
            self._fail("", f"{error}; name the file's encoding with {option('encoding')} (utf-16-le, say)")

    def _unify_line_ends(self, text: str, final: bool) -> str:
        """Turns every line end into a line feed. Unless ``final``, trailing carriage returns wait for the next call."""
        text, self._returns = self._returns + text, ""
        if "\r" not in text:
            return text
        if not final:
            complete = max(len(text.rstrip("\r")), len(text) - 2)
            text, self._returns = text[:complete], text[complete:]
        # A CRLF file that was written again in text mode has two returns before each line feed.
        return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")

    def _fail(self, before: str, problem: str) -> NoReturn:
        """Raises ValueError with the file's name and line. ``before`` is the current chunk's text up to the problem."""
        line = self._lines + before.count("\n") + 1
        raise ValueError(f"{self._name}, line {line}: {problem}") from None


def _without_marks(text: str) -> str:
    """Removes byte-order marks from the starts of lines, where files that were concatenated keep them."""
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n") if "\ufeff" in text else text


class Record(NamedTuple):
    """One line of JSON Lines, parsed."""

    line: str  # The line as the file has it.
    fields: dict[str, Any]
    text: str  # The text field, with line feeds for line ends and no byte-order marks.
    place: str  # The file's name and the line's number, for messages.


def record_of(line: str, field: str, place: str) -> Record:
    """Parses one line of JSON Lines, whose text is in ``field``.

    Raises ValueError, with ``place`` as the line's name, unless the line is an object with a string in that field.
    """
    try:
        record = json.loads(line, strict=False)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{place}: not JSON ({error}); leave out {option('field')} for plain text") from None
    if not isinstance(record, dict) or field not in record:
        fields = (
            f"its fields are {', '.join(map(repr, record))}" if isinstance(record, dict) else "it is no JSON object"
        )
        raise ValueError(f"{place}: no field {field!r} ({fields}); check {option('field')}")
    if not isinstance(record[field], str):
        raise ValueError(f"{place}: field {field!r} is not a string; point {option('field')} at the text")
    return Record(line, record, _without_marks(re.sub(r"\r\n?", "\n", record[field])), place)


@dataclass(frozen=True)
class Reader:
    """Reads a text file, which may be compressed, as lines. The path ``-`` is standard input.

    The encoding is UTF-8 unless a byte-order mark, ``encoding`` or the zero bytes of UTF-16 say otherwise. With
    ``field``, the file is JSON Lines, and the text is in that field of each record. Reading is lazy, and raises
    ValueError for a file that is not text or cannot be decoded.
    """

    encoding: str | None = None
    field: str | None = None
    # This is called with each list of records, before the records or their text are yielded.
    on_records: Callable[[list[Record]], object] | None = None
    errors: str = "strict"  # What becomes of bytes that are not of the encoding, as in ``bytes.decode``.

    def __post_init__(self) -> None:
        try:
            "a".encode(self.encoding or "utf-8")
        except LookupError:
            raise ValueError(
                f"unknown {option('encoding', self.encoding)}; use a name such as cp1252 or utf-16"
            ) from None

    def blocks(self, path: StrPath, progress: Progress | None = None) -> Iterator[str]:
        """Yields runs of whole lines, each line ending in a line feed. A record's text may give several lines."""
        if self.field is None:
            return self._plain_blocks(path, progress)
        return ("".join(each.text.rstrip("\n") + "\n" for each in run) for run in self.records(path, progress))

    def batches(self, path: StrPath, progress: Progress | None = None) -> Iterator[str]:
        """Yields runs of whole lines as ``blocks`` does, but a record gives one line, with spaces for line feeds."""
        if self.field is None:
            return self._plain_blocks(path, progress)
        return ("".join(each.text.replace("\n", " ") + "\n" for each in run) for run in self.records(path, progress))

    def lines(self, path: StrPath, progress: Progress | None = None) -> Iterator[str]:
        """Yields each line without its line feed. A record gives one line, as in ``batches``."""
        return chain.from_iterable(map(split_lines, self.batches(path, progress)))

    def records(self, path: StrPath, progress: Progress | None = None) -> Iterator[list[Record]]:
        """Yields the records of a JSON Lines file, a list at a time, skipping blank lines. ``field`` must be set."""
        assert self.field is not None
        name, first = display_name(path), 1
        for block in self.uninterpreted(path, progress):
            lines = split_lines(block)
            numbered = (each for each in enumerate(lines, first) if each[1].strip())
            if records := [record_of(line, self.field, f"{name}, line {number}") for number, line in numbered]:
                if self.on_records is not None:
                    self.on_records(records)
                yield records
            first += len(lines)

    def uninterpreted(self, path: StrPath, progress: Progress | None = None) -> Iterator[str]:
        """Yields runs of whole lines, without parsing them as JSON or checking that they look like sentences."""
        chunks = read_chunks(path, progress)
        if not (head := next(chunks, b"")):
            return
        require_text(head, name := display_name(path))
        decoder = _Decoder(name, _detect_encoding(head, self.encoding, name), self.errors)
        yield from map(_without_marks, decoder.blocks(chain([head], chunks)))

    def _plain_blocks(self, path: StrPath, progress: Progress | None) -> Iterator[str]:
        """Yields runs of whole lines, after checking that the first text does not look like another format."""
        is_checked = False
        for block in self.uninterpreted(path, progress):
            if not is_checked and not block.isspace():
                check_look(block, display_name(path), field_option=option("field"))
                is_checked = True
            yield block
