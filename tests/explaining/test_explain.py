"""Tests the rows of an explanation against scores, a scan of the text and real kenlm, and tests its table."""

import math
import os
import pty
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference_search import places
from support import CNLM, NORMALIZED, TOY, as_text, cnlm, cnlm_error, corpora, fitted, need_module, orders

from nltk_cnlm import KenLMLanguageModel, mix


def check_rows(lm, text, tokens, order=None):
    rows, padded = lm.explain(tokens), ["<s>", *tokens, "</s>"]
    assert [row.token for row in rows] == padded[1:]
    for end, row in enumerate(rows, 2):
        context, known = padded[: end - 1], bool(places(text, [row.token]))
        assert row.log10 == pytest.approx(math.log10(lm.score(row.token, context)), abs=1e-4)
        suffixes = (padded[start:end] for start in range(max(end - (order or end), 0), end))
        match = next((suffix for suffix in suffixes if places(text, suffix)), [])
        assert (row.unknown, row.match, row.occurrences) == (not known, match, len(places(text, match or ["z"])))
        assert row.example is None if row.unknown else row.example[:2] in places(text, match)
        others = [each for each in lm.top_k(context, 4) if each[0] != (row.token if known else "<UNK>")]
        assert row.alternatives == others[:3]


@given(
    text=corpora,
    tokens=st.lists(st.sampled_from("aaabbcdz"), max_size=8),
    order=orders,
    layout=st.sampled_from(["fast", "compact"]),
)
def test_rows_agree_with_the_scores_and_a_scan(text, tokens, order, layout):
    check_rows(fitted(text, order, layout=layout), text, tokens, order)


@pytest.mark.parametrize("method", [*NORMALIZED, "branch"])
def test_every_method_is_explained(method):
    check_rows(fitted(TOY, method=method), TOY, ["the", "dog", "sat", "on", "the", "zzz", "cat"])


def test_padding_and_raw_text_give_the_same_rows():
    lm = fitted(TOY)
    rows = list(lm.explain(iter(["the", "cat"])))
    assert rows == list(lm.explain(["<s>", "<s>", "the", "cat", "</s>"])) == list(lm.explain("<s> the  cat"))
    with pytest.raises(TypeError, match="the tokens of one sentence"):
        lm.explain(TOY)


def test_a_kenlm_file_tells_what_real_kenlm_does(peer, train_file, model, held_out):
    path, tokens = peer.binary(train_file, 3), held_out[1]
    both, wanted = model.explain(tokens, beside=path), need_module("kenlm").Model(str(path))
    assert list(both) == list(model.explain(tokens))
    assert list(both.beside) == list(KenLMLanguageModel(path).explain(tokens))
    assert both.beside.log10 == pytest.approx(wanted.score(" ".join(tokens)), abs=1e-4)
    for row, (log10, length, unknown) in zip(both.beside, wanted.full_scores(" ".join(tokens)), strict=True):
        assert (row.log10, len(row.match), row.unknown) == (pytest.approx(log10), length * (not unknown), unknown)
        assert (row.occurrences, row.example, len(row.alternatives)) == (None, None, 3)


def test_a_mixture_and_a_file_without_words_tell_what_they_can(tmp_path):
    mixed = mix([fitted(TOY), fitted(TOY[2:])])
    assert mixed.explain(["the", "dog"])[1].log10 == pytest.approx(math.log10(mixed.score("dog", ["<s>", "the"])))
    fitted(TOY, 2).export_arpa(tmp_path / "arpa")
    cnlm("build_binary", "-v", "probing", "arpa", "binary", cwd=tmp_path)
    assert cnlm("explain", "binary", "the dog", cwd=tmp_path).stdout.splitlines()[1].split() == [
        "token",
        "log10",
        "match",
    ]


def test_the_table_lines_up_and_holds_no_control_characters():
    lm = fitted([*TOY, ["猫", "\x1b[2J", "\u202e"]])
    heading, titles, *lines = str(lm.explain(["猫", "\x1b[2J", "\u202e", "zzz"])).splitlines()
    assert heading.startswith("expected: log10 -")
    assert titles.split() == ["token", "log10", "match", "count", "likeliest", "others", "example"]
    assert all(line.isprintable() for line in lines)
    assert len({line.replace("猫", "xx").index("  -") for line in lines}) == 1
    assert lines[1].endswith(r"[<s> 猫 \x1b[2J] \u202e")
    assert "unknown" in lines[3]


@pytest.mark.parametrize(("variables", "is_coloured"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_the_table_is_coloured_on_a_terminal(variables, is_coloured, model_file):
    ours, theirs = pty.openpty()
    variables = os.environ | {"TERM": "xterm", "NO_COLOR": ""} | variables
    subprocess.run([*CNLM, "explain", model_file, "the company"], stdout=theirs, env=variables, check=True)
    assert (b"\x1b[" in os.read(ours, 10_000)) == is_coloured
    for descriptor in (ours, theirs):
        os.close(descriptor)


def test_the_command_reads_a_sentence_or_a_file_and_shows_two_models(tmp_path):
    (tmp_path / "text.txt").write_text(as_text([TOY[1], [], TOY[3]]))
    for name in ("moses", "char"):
        cnlm("train", "text.txt", "--model", name, "--tokenizer", name, "--lowercase", cwd=tmp_path)
    cnlm("export", "moses", "arpa", "-o", 2, cwd=tmp_path)

    def tables(*arguments, **settings):
        return cnlm("explain", *arguments, cwd=tmp_path, **settings).stdout.rstrip().split("\n\n")

    assert tables("moses", "text.txt") == tables("moses", "The cat ran") + tables("moses", stdin="the dog ran\n")
    assert "and/or" in tables("arpa", "and/or")[0]
    [together] = tables("arpa", "The cat.", "--beside", "moses")
    assert [line.split()[0] for line in together.splitlines()] == ["1.", "2.", "token", "the", "cat", ".", "</s>"]
    assert (together.count("log10"), together.count("count"), "example from 2" in together) == (4, 1, True)
    assert tables("moses", "the cat", "--beside", "char") == tables("moses", "the cat") + tables("char", "the cat")
    for arguments, said in [
        (["txet.txt"], "txet.txt: No such file"),
        ([" "], "has no words"),
        (["the", "--html", "text.txt"], "would be overwritten with an explanation"),
    ]:
        assert said in cnlm_error("explain", "moses", *arguments, cwd=tmp_path)
