"""A compressed file is read whole or refused, and its format's own tool says which."""

import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import absent, cnlm, cnlm_error

from nltk_cnlm._text import streams

TOOLS = ["gzip", "bzip2", "xz", "zstd"]
PARTS = [b"the first part\n" * 40, b"", b"a second\n" * 30, b"and a third\n"]
WHOLE = b"".join(PARTS)


def tool(name, *flags, data):
    return subprocess.run([shutil.which(name) or absent(name), *flags], input=data, capture_output=True)


@pytest.fixture(scope="module")
def packed():
    return {name: [tool(name, "-c", data=part).stdout for part in PARTS] for name in TOOLS}


def read(folder, data):
    """None if it is refused."""
    (folder / "packed").write_bytes(data)
    try:
        return b"".join(streams.read_chunks(folder / "packed"))
    except ValueError as error:
        message = str(error)
    assert "packed: the compressed data is damaged" in message
    return None


@pytest.mark.parametrize("name", TOOLS)
@pytest.mark.parametrize("zeros", [0, 1, 3, 4, 512, 70_000])
@pytest.mark.parametrize("place", [1, len(PARTS)])
def test_padding_is_passed_over_where_the_tool_allows_it(name, zeros, place, packed, folder):
    data = b"".join([*packed[name][:place], bytes(zeros), *packed[name][place:]])
    # gzip and bzip2 warn of what follows the zeros and leave it out. We read it.
    allowed = tool(name, "-t", data=data).returncode == 0 or name == "gzip"
    assert read(folder, data) == (WHOLE if allowed else None)


@settings(max_examples=300)
@given(st.sampled_from(TOOLS), st.floats(0, 1, exclude_max=True), st.integers(1, 255), st.booleans())
def test_damage_after_the_first_stream_never_loses_text(packed, folder, name, share, bits, truncate):
    first, rest = packed[name][0], bytearray(b"".join(packed[name][1:]))
    at = int(share * len(rest))
    rest[at] ^= bits
    data = first + bytes(rest[:at] if truncate else rest)
    ours, theirs = read(folder, data), tool(name, "-dc", data=data)
    if theirs.returncode != 0 or theirs.stderr:
        assert ours is None
    else:
        assert ours == theirs.stdout or (ours is None and theirs.stdout != WHOLE)


@pytest.mark.parametrize("name", TOOLS)
def test_small_chunks_and_trailing_text(name, packed, folder, monkeypatch):
    assert read(folder, b"".join(packed[name]) + b"plain text\n") is None
    monkeypatch.setattr(streams, "_PACKED_CHUNK_BYTES", 3)
    monkeypatch.setattr(streams, "_CHUNK_BYTES", 7)
    assert read(folder, b"".join(packed[name])) == WHOLE


def test_a_damaged_later_stream_stops_training(packed, tmp_path):
    first, _, second, third = packed["xz"]
    data = first + b"?" + second[1:] + third
    assert "damaged" in cnlm_error("train", "-", "--model", tmp_path / "m", stdin=data)
    assert not (tmp_path / "m").exists()


def test_zstd_with_its_longest_window(model_file):
    data = tool("zstd", "--long=31", "-c", data=b"the company said\n").stdout
    assert cnlm("score", model_file, stdin=data).stdout == cnlm("score", model_file, stdin="the company said").stdout


def test_another_kind_of_archive_is_named(tmp_path):
    data = tool("xz", "--format=lzma", "-c", data=WHOLE).stdout
    assert "unpack it first" in cnlm_error("train", "-", "--model", tmp_path / "m", stdin=data)
