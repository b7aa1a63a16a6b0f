"""Ordinary files, which every command must read as it reads a clean one."""

import bz2
import gzip
import json
import lzma
import os
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cnlm, cnlm_error, file_bytes, fitted, run, zstd

from nltk_cnlm import CNLanguageModel, _core, rescore, score_files
from nltk_cnlm._text import streams
from nltk_cnlm._text.reader import Reader

CLEAN = "le café est prêt\nle thé est chaud\nun café très chaud\n"
NBEST = "0 ||| café le ||| F= 1 ||| 0\n0 ||| le café ||| F= 1 ||| 0\n1 ||| très chaud ||| F= 1 ||| 0\n"
FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "joined files with boms": lambda text: b"".join(line.encode("utf-8-sig") for line in text.splitlines(True)),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "doubled returns": lambda text: text.replace("\n", "\r\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "dos end of file": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "no final newline": lambda text: text.rstrip().encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
    "gz": lambda text: gzip.compress(text[:20].encode()) + gzip.compress(text[20:].encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16")),
    "zst": lambda text: zstd.compress(text.encode()),
}
SENTENCE_FORMS = {
    "spacing": lambda text: text.replace(" ", " \t  ").replace("\n", " \n").encode(),
    "wrapped": lambda text: "".join(f"<s> {line} </s>\n" for line in text.splitlines()).encode(),
}


def from_file(path, data, **how):
    path.write_bytes(data)
    lm = CNLanguageModel(tokenizer=how.pop("tokenizer", "whitespace"))
    lm.fit_files(path, **how)
    return lm


@pytest.mark.filterwarnings("ignore:training respelled")
@pytest.mark.parametrize("tokenizer", ["whitespace", "char"])
@pytest.mark.parametrize("form", FORMS | SENTENCE_FORMS)
def test_each_form_trains_and_scores_as_the_clean_file(form, tokenizer, tmp_path):
    clean = from_file(tmp_path / "clean", CLEAN.encode(), tokenizer=tokenizer)
    other = from_file(tmp_path / "other", (FORMS | SENTENCE_FORMS)[form](CLEAN), tokenizer=tokenizer)
    # The file records that its words were respelled.
    assert (file_bytes(other) == file_bytes(clean)) == (form != "decomposed")
    assert other.top_k(["le"], 99) == clean.top_k(["le"], 99)
    assert list(score_files(clean, tmp_path / "other")) == list(score_files(clean, tmp_path / "clean"))


@pytest.mark.parametrize("form", FORMS)
def test_each_form_rescores_as_the_clean_file(form, tmp_path):
    lm = from_file(tmp_path / "clean", CLEAN.encode())
    (tmp_path / "nbest").write_bytes(FORMS[form](NBEST))
    lines = (unicodedata.normalize("NFD", NBEST) if form == "decomposed" else NBEST).splitlines()
    assert list(rescore(lm, tmp_path / "nbest")) == list(rescore(lm, lines))
    assert [best.total for best, *_ in rescore(lm, lines)] == [
        best.total for best, *_ in rescore(lm, NBEST.splitlines())
    ]


@pytest.mark.parametrize("form", ["bom", "utf-16", "crlf", "doubled returns", "gz"])
def test_chunk_boundaries_change_nothing(form, tmp_path, monkeypatch):
    (tmp_path / "text").write_bytes(FORMS[form](CLEAN))
    for size in (4, 5, 7):
        monkeypatch.setattr(streams, "_CHUNK_BYTES", size)
        assert list(Reader().lines(tmp_path / "text")) == CLEAN.splitlines()


def test_pipes_odd_paths_and_the_c_locale(tmp_path):
    path, wanted = tmp_path / "мой 模型.cnlm", from_file(tmp_path / "clean", CLEAN.encode())
    ascii_only = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    cnlm("train", "-", "--model", path, stdin=FORMS["xz"](CLEAN), env=ascii_only)
    assert path.read_bytes() == file_bytes(wanted)
    assert "café=" in cnlm("query", path, "/dev/stdin", stdin=FORMS["zst"](CLEAN), env=ascii_only).stdout
    assert "sentences       3" in cnlm("info", "/dev/stdin", stdin=path.read_bytes()).stdout


def test_a_legacy_code_page_needs_its_flag(tmp_path):
    data = ("plain\n" * 2 + CLEAN).encode("cp1252")
    (tmp_path / "old.txt").write_bytes(data)
    error = cnlm_error("train", tmp_path / "old.txt", "--model", tmp_path / "m")
    assert "old.txt, line 3: byte 0xe9 is not UTF-8" in error
    assert "--encoding" in error
    assert from_file(tmp_path / "old.txt", data, encoding="cp1252").counts["café"] == 2
    with pytest.warns(UserWarning, match="looks like UTF-8"):
        from_file(tmp_path / "new.txt", CLEAN.encode(), encoding="cp1252")


@pytest.mark.parametrize("form", ["gz", "bz2", "xz", "zst"])
def test_a_truncated_archive_is_an_error(form, tmp_path):
    with pytest.raises(ValueError, match="damaged or truncated"):
        from_file(tmp_path / "text", FORMS[form](CLEAN)[:-5])


def test_blank_lines_are_skipped_unless_kept(peer, tmp_path):
    text = tmp_path / "blanks.txt"
    assert from_file(text, ("\n \n" + CLEAN + "\n").encode()).counts["</s>"] == 3
    cnlm("train", text, "--model", tmp_path / "m", "--keep-blank", "--method", "mkn", "-o", 2)
    theirs = run(peer.program("query"), "-v", "sentence", peer.arpa(text, 2), stdin="\n").stdout.split()[1]
    assert next(score_files(tmp_path / "m", text)).log10 == pytest.approx(float(theirs), abs=0.05)
    assert CNLanguageModel.load(tmp_path / "m").counts["</s>"] == 6


def test_a_literal_unk_is_the_unknown_word(tmp_path):
    lm = from_file(tmp_path / "text", b"a <unk> b\na <unk> c\n")
    assert lm.top_k(["a"], 1)[0][0] == "<UNK>"
    assert lm.score("zebra", ["a"]) == lm.score("<unk>", ["a"])
    assert from_file(tmp_path / "text", b"a <UNK> b\n").vocab.lookup(["<UNK>", "zebra"]) == ("<UNK>", "<unk>")


def test_no_break_spaces_are_warned_of(tmp_path):
    with pytest.warns(UserWarning, match="no-break spaces"):
        assert "20\xa0km" in from_file(tmp_path / "text", "in 20\xa0km\n".encode()).vocab


def test_json_lines(tmp_path):
    records = "".join(json.dumps({"id": 1, "text": line}) + "\n" for line in CLEAN.splitlines())
    lm = from_file(tmp_path / "a.jsonl", records.encode(), field="text")
    assert file_bytes(lm) == file_bytes(from_file(tmp_path / "clean", CLEAN.encode()))
    (tmp_path / "b").write_text(records + '\n{"text": "le\\nthé"}\n', "utf-8")
    assert [score.tokens for score in score_files(lm, tmp_path / "b", field="text")] == [5, 5, 5, 3]
    (tmp_path / "c").write_text("\n" + records + '{"text": ""}\n \r\n\n', "utf-8")
    assert [score.tokens for score in score_files(lm, tmp_path / "c", field="text")] == [5, 5, 5, 1]
    assert from_file(tmp_path / "c", records.encode() + b"\n", field="text", keep_blank=True).counts["</s>"] == 3
    with pytest.warns(UserWarning, match="looks like JSON Lines"):
        from_file(tmp_path / "c", records.encode())
    for how, message in [
        ({}, "field="),
        ({"field": "body"}, "line 1: no field 'body'"),
        ({"field": "id"}, "not a string"),
    ]:
        with pytest.raises(ValueError, match=message):
            lm.fit_files(tmp_path / "a.jsonl", **how)


def test_any_token_survives_save_and_load(tmp_path):
    tokens = ["new york", "a\0b", "", "\n", "e\u0301", "\ud800", "😀", "x" * 5000]
    fitted([tokens]).save(tmp_path / "m")
    lm = CNLanguageModel.load(tmp_path / "m")
    assert set(lm.words) == {*tokens, "</s>", "<UNK>"}
    assert [lm.top_k([token], 1)[0][0] for token in tokens] == [*tokens[1:], "</s>"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("LE CAFÉ EST TRÈS CHAUD", "case"),
        ("le,café est,prêt le,thé est,chaud un,café", "tokenised"),
        ("café prêt thé très café".encode().decode("cp1252"), "encoding"),
        ("one two three four five", "language"),
    ],
)
def test_mostly_unknown_text_is_warned_of(text, cause, tmp_path):
    lm = from_file(tmp_path / "clean", (CLEAN + ",\n").encode())
    lm.save(tmp_path / "m")
    assert cause in cnlm("score", tmp_path / "m", stdin=text).stderr
    with pytest.warns(UserWarning, match=cause):
        lm.sentence_perplexity([text.split()])
    with pytest.warns(UserWarning, match=cause):
        lm.perplexity((token,) for token in text.split())


def mutations(sample):
    pieces = st.one_of(st.binary(max_size=3), st.sampled_from([b"|||", b"\n", b"\r", b"\xff\xfe", b"nan", b'"', b"{"]))
    edit = st.tuples(st.integers(0, len(sample)), st.integers(0, 4), pieces)

    def edited(edits):
        data = sample
        for at, removed, added in edits:
            data = data[:at] + added + data[at + removed :]
        return data

    return st.lists(edit, max_size=3).map(edited)


@settings(max_examples=200)
@pytest.mark.filterwarnings(
    "ignore:.*unknown to the model", "ignore:.*no-break", "ignore:training respelled", "ignore:.*no spaces"
)
@given(st.one_of([mutations(form(NBEST)) for form in (str.encode, *FORMS.values())]), st.sampled_from([None, "text"]))
def test_fuzzed_input_is_read_or_refused_by_name(folder, model, data, field):
    path = folder / "fuzzed"
    for use in (
        lambda: from_file(path, data, field=field),
        lambda: list(score_files(model, path)),
        lambda: list(rescore(model, path)),
    ):
        message = ""
        try:
            use()
        except ValueError as error:
            message = str(error)
        assert not message or str(path) in message


@given(text=st.text("\na\xe9\u0a0a\u010a\U0001000a", max_size=40), copies=st.integers(1, 300))
def test_line_feeds_are_counted_in_text_of_any_width(text, copies):
    assert _core.count_line_feeds(text * copies) == text.count("\n") * copies
