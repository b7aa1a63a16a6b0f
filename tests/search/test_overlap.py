"""Tests overlap and counts, against a scan of the text."""

import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference_search import copied_spans, long_text, ngrams, places
from support import TOY, as_text, cnlm, cnlm_error, corpora, fitted, orders

from nltk_cnlm import compare
from nltk_cnlm._models.opening import open_model
from nltk_cnlm._search.overlap import measure_overlap, report_of
from nltk_cnlm._search.training_text import text_of


def overlap(lm, sentences, threads=None):
    text, lines = text_of(open_model(lm)), list(map(" ".join, sentences))
    return report_of(text, measure_overlap(text, [lines[:2], lines[2:]], threads))


def check_report(report, train, test, lengths):
    whole = [line for line, words in enumerate(test, 1) if words in train]
    assert (report["sentences"], report["tokens"]) == (sum(map(bool, test)), sum(map(len, test)))
    assert (report["copied_sentences"], report["copied_lines"]) == (len(whole), whole)
    assert [row["n"] for row in report["ngrams"]] == list(range(1, min(max(map(len, test)), 254) + 1))
    for row in (row for row in report["ngrams"] if row["n"] in lengths):
        known, counts = ngrams(train, row["n"]), ngrams(test, row["n"])
        copied = sum(count for ngram, count in counts.items() if ngram in known)
        assert (row["total"], row["copied"], row["share"]) == (counts.total(), copied, copied / counts.total())
    for span in report["spans"]:
        found = places(train, span["tokens"])
        assert test[span["line"] - 1][span["position"] :][: span["length"]] == span["tokens"]
        assert (span["count"], tuple(span["source"].values()) in found) == (len(found), True)


@given(train=corpora, test=st.lists(st.lists(st.sampled_from("aaabbcdz"), max_size=9), max_size=6), order=orders)
def test_overlap_is_that_of_a_scan(train, test, order):
    test = [*test, train[0], [*train[-1], "a"]]
    report = overlap(fitted(train, order, method="kn"), test)
    check_report(report, train, test, range(20))
    spans = dict.fromkeys(span for words in test for span in copied_spans(train, words))
    assert [tuple(span["tokens"]) for span in report["spans"]] == sorted(spans, key=len, reverse=True)[:10]


def test_copies_far_longer_than_the_context_limit():
    train = long_text()
    longest = max(train, key=len)
    test = [longest, ["z", *longest[100:4000], "z"], ["a"] * 700, ["a"] * 701, ["a"] * 400]
    report = overlap(fitted(train, 3, method="kn"), test)
    check_report(report, train, test, (1, 12, 254))
    assert [span["length"] for span in report["spans"][:3]] == [6000, 3900, 700]


def test_many_lines_on_any_number_of_threads(model, train, held_out):
    test = random.Random(0).choices([*held_out, *train[:50], []], k=3000)
    check_report(report := overlap(model, test, 3), train, test, (1, 2, 5, 30))
    assert report == overlap(model, test, 1)


def test_compare_counts_the_same_copies(train, held_out):
    test = [*held_out[:30], *train[:7], train[0]]
    copied = compare(train[:300], test, methods=["kn"], orders=[])["copied_sentences"]
    assert copied == overlap(fitted(train[:300]), test)["copied_sentences"] == 8


def test_a_training_file_is_all_copied_however_it_is_marked(tmp_path):
    records = [{"text": "<s> It's one. </s>\n\nIt's <unk> two."}, {"text": "Cafe\u0301 </s> <s> au lait"}]
    (tmp_path / "text").write_text("".join(json.dumps(each) + "\n" for each in records))
    for tokenizer in ("whitespace", "moses", "char"):
        cnlm("train", "text", "--field", "text", "--model", "model", "--tokenizer", tokenizer, cwd=tmp_path)
        report = json.loads(cnlm("overlap", "model", "text", "--field", "text", "--json", cwd=tmp_path).stdout)
        assert report["sentences"] == report["copied_sentences"] >= 3


def test_the_command_prints_a_report_and_warns_of_what_hides_copies(tmp_path):
    fitted(TOY).save(path := tmp_path / "model")
    assert cnlm("overlap", path, stdin="the cat ran\n\nmy dog sat\n").stdout.splitlines() == [
        "1 of 2 sentences (50.0%) are in the training text whole.",
        "",
        "   n      n-grams       copied   share",
        "   1            6            5   83.3%",
        "   2            4            3   75.0%",
        "   3            2            1   50.0%",
        "",
        "The longest copied spans:",
        "tokens     line       source  text",
        "     3        1          1:0  the cat ran",
        "     2        3          2:1  dog sat",
    ]
    assert "the case differs" in cnlm("overlap", path, stdin=as_text(TOY).upper()).stderr
    assert "has no words" in cnlm_error("overlap", path, stdin="\n")
    fitted(TOY, method="skipgram", min_word_count=2).save(path)
    assert "the words that stood there cannot be found" in cnlm("overlap", path, stdin=as_text(TOY)).stderr


@pytest.mark.parametrize(("order", "least"), [(1, 1), (4, 1), (4, 3), (255, 2)])
def test_counts_are_those_of_a_scan_whatever_the_models_order(order, least, train, tmp_path):
    fitted(train[:200], 2).save(tmp_path / "model")
    padded = [["<s>", *words, "</s>"] for words in train[:200]]
    counts = (each for n in range(1, order + 1) for each in ngrams(padded, n).items())
    printed = cnlm("counts", tmp_path / "model", "-o", order, "--min-count", least).stdout.splitlines()
    assert sorted(printed) == sorted(f"{' '.join(ngram)}\t{count}" for ngram, count in counts if count >= least)


def test_counts_refuse_what_their_format_cannot_hold(tmp_path):
    fitted([["new york"]]).save(tmp_path / "model")
    assert "a file of counts cannot hold the token 'new york'" in cnlm_error("counts", tmp_path / "model")
    assert "--order must be from 1 to 255" in cnlm_error("counts", tmp_path / "model", "-o", 0)
