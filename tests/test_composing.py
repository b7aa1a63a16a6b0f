"""Our short cut to NFC, against unicodedata."""

import sys
import unicodedata

from hypothesis import given
from hypothesis import strategies as st

from nltk_cnlm._core import composed


def test_every_character_composes_from_its_parts():
    for character in map(chr, range(sys.maxunicode + 1)):
        parts = unicodedata.normalize("NFD", character)
        if parts != character:
            for text in (character, parts, unicodedata.normalize("NFC", parts[:-1]) + parts[-1]):
                assert composed(text) == unicodedata.normalize("NFC", text)


def test_every_mark_is_put_in_order():
    for mark in filter(unicodedata.combining, map(chr, range(sys.maxunicode + 1))):
        assert composed(mark) == unicodedata.normalize("NFC", mark)
        assert composed(f"猫\u0345{mark}") == unicodedata.normalize("NFC", f"猫\u0345{mark}")


@given(st.text(st.characters() | st.sampled_from("ae\u0301\u0327\u1100\u1161\u09df“")), st.binary(max_size=3))
def test_text_and_bytes_agree_with_unicodedata(text, junk):
    assert composed(text) == unicodedata.normalize("NFC", text)
    data = text.encode(errors="ignore") + junk
    wanted = unicodedata.normalize("NFC", data.decode(errors="surrogateescape"))
    assert composed(data) == wanted.encode(errors="surrogateescape")
