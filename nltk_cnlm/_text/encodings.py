"""Recognises the encodings that show in a file's first bytes."""

import codecs
from collections.abc import Iterable, Iterator

# The UTF-32 marks come first, since one of them begins with a UTF-16 mark.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
# A file with no mark is taken for UTF-16 if, in its first bytes, the zeros at even or at odd offsets are over a fifth
# of all the bytes, and over ten times the zeros at the other offsets.
_SAMPLE_BYTES, _MOST_BYTES_A_ZERO, _LEAST_IMBALANCE = 4096, 5, 10


def marked_encoding(head: bytes) -> str | None:
    """Returns the encoding that the byte-order mark at the start of ``head`` names, or None if there is no mark."""
    return next((encoding for mark, encoding in _BYTE_ORDER_MARKS.items() if head.startswith(mark)), None)


def evident_encoding(head: bytes) -> str:
    """Returns the encoding of a file that starts with ``head``: UTF-8, unless the bytes show UTF-16 or UTF-32."""
    if marked := marked_encoding(head):
        return marked
    # Without a mark, UTF-16 shows in the zero half of its spaces and Latin letters.
    sample = head[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / _MOST_BYTES_A_ZERO and min(even, odd) * _LEAST_IMBALANCE < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def readable_start(head: bytes) -> str:
    """Decodes the start of a file well enough to see what it is, whatever its encoding."""
    return head.decode(evident_encoding(head), "replace").lstrip("\ufeff")


def in_utf_8(chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    """Recodes a file's chunks from ``encoding`` to UTF-8. Bad bytes raise UnicodeError, but UTF-8 is not checked."""
    if encoding == "utf-8":
        return iter(chunks)
    return (text.encode() for text in codecs.iterdecode(chunks, encoding))
