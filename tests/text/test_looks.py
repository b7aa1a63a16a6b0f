"""An input in another format than sentences is refused or warned of, by every command that reads it."""

import json
import warnings
from pathlib import Path

import pytest
from nltk.lm.preprocessing import padded_everygram_pipeline
from nltk.util import ngrams
from support import ROOT, TOY, as_text, cnlm, cnlm_error, fitted

from nltk_cnlm import CNLanguageModel, compare, kenlm, mix, score_files

ARPA = (ROOT / "tests" / "kenlm_files" / "model.arpa").read_text()
LINES = as_text(TOY * 3).splitlines()
LOOKS = {
    "moses": ("an n-best list", lambda i, line: f"{i} ||| {line} ||| F= -1 ||| -2.5"),
    "nematus": ("an n-best list", lambda i, line: f"{i} ||| {line} ||| 0.5"),
    "fairseq": ("an n-best list", lambda i, line: f"a log line\nS-{i}\tx\nH-{i}\t-0.5\t{line}"),
    "opennmt": ("an n-best list", lambda i, line: f"{line}\t-0.5"),
    "counts": ("n-grams with their counts", lambda i, line: f"{line}\t{i}"),
    "uniq -c": ("n-grams with their counts", lambda i, line: f"{i:7} {line}"),
    "records": ("JSON Lines", lambda i, line: json.dumps({"ok": True, "text": line})),
    "wmt": ("SGML", lambda i, line: f'<seg id="{i}">{line}</seg>'),
    "python": ("JSON Lines", lambda i, line: repr({"text": line})),
    "lists": ("JSON Lines", lambda i, line: json.dumps([line])),
    "stm": (
        "a transcript with times",
        lambda i, line: f";; a comment\ntalk 1 speaker {i}.00 {i}.90 <o,f0,male> {line}",
    ),
    "kaldi": ("lines that begin with ids", lambda i, line: f"1272-128104-{i:04} {line}"),
}


@pytest.fixture(autouse=True)
def work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("text").write_text(as_text(TOY))
    fitted(TOY, 2).save("model")


READERS = {
    "fit_files": lambda path: CNLanguageModel().fit_files(path),
    "dev": lambda path: CNLanguageModel().fit_files("text", dev=path),
    "score_files": lambda path: list(score_files("model", path)),
    "mix": lambda path: mix(["model", "model"], dev=path),
    "compare": lambda path: compare("text", path, methods=[], kenlm="model"),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("look", LOOKS)
def test_another_format_gets_a_warning_that_names_it(look):
    name, spell = LOOKS[look]
    Path("input").write_text("".join(spell(*each) + "\n" for each in enumerate(LINES)))
    for read in READERS.values():
        with pytest.warns(UserWarning, match=f"input looks like {name}"):
            read("input")
    assert f"looks like {name}" in cnlm("lmplz", "-o", 2, "--discount_fallback", "--text", "input").stderr


@pytest.mark.parametrize("preamble", ["", "\n", "Made by a toolkit.\nIt begins at \\data\\, below.\n"])
def test_arpa_is_refused_as_text(preamble):
    Path("input").write_text(preamble + ARPA)
    for read in (*READERS.values(), lambda path: fitted(map(str.split, Path(path).read_text().splitlines()))):
        with pytest.raises(ValueError, match="is an ARPA model, where plain text was expected"):
            read("input")
    for command in ("train - --model new", "query model", "lmplz -o 2 --skip_symbols"):
        assert "is an ARPA model" in cnlm_error(*command.split(), stdin=preamble + ARPA)


@pytest.mark.parametrize("content", [ARPA, '{"the": 0, "cat": 1}', '["the", "cat"]'], ids=["ARPA", "object", "array"])
def test_a_list_of_words_must_be_one(content):
    Path("words").write_text(content)
    for command in ("train text --model new --vocabulary words", "lmplz -o 2 --text text --limit_vocab_file words"):
        assert "not a list of words" in cnlm_error(*command.split())


def test_sentences_that_resemble_a_format_pass_in_silence(train):
    odd = ["{ a block }", "[ laughter ]", "3 ||| 4", "in\t1984", "<p> a tag </p>", "see C:\\data\\ here", "7 dwarfs"]
    odd += ["_" * 200, "a_" * 200]  # A careless pattern would take years over these.
    for text in (as_text(train[:60]), *(line + "\n" + as_text(TOY) for line in odd), ARPA + as_text(TOY)):
        Path("input").write_text(text)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            CNLanguageModel(method="kn").fit_files("input")


def test_a_sentence_given_again_at_another_order_gets_a_warning():
    lm = CNLanguageModel(2)
    lm.fit([[("a", "b"), ("b", "c")]], vocabulary_text=["a", "b", "c", "</s>"])
    with pytest.warns(UserWarning, match="as 2-grams and again as 1-grams.*give each sentence once"):
        lm.fit([[("a",), ("b",), ("c",)]])
    with pytest.warns(UserWarning, match="give each sentence once"):
        fitted([ngrams(["<s>", *sentence, "</s>"], n) for n in (1, 2, 3) for sentence in TOY])


def test_more_text_at_any_order_is_no_cause_for_that_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        lm = fitted(padded_everygram_pipeline(3, TOY)[0])
        lm.fit(padded_everygram_pipeline(3, TOY)[0])
        lm.fit([ngrams(["one", "more", "line"], 2)])


SENTENCE_READERS = {
    "compare's train": ("the training text", lambda lines: compare(map(str.split, lines), TOY, methods=[])),
    "compare's test": ("the test text", lambda lines: compare(TOY, map(str.split, lines), methods=[])),
    "a document's dev tokens": ("the dev text", lambda lines: fitted(TOY).document([map(str.split, lines)])),
    "a document's dev strings": ("the dev text", lambda lines: kenlm.Model("model").document([iter(lines)])),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("reader", SENTENCE_READERS)
def test_sentences_given_in_lists_are_checked_as_a_file_is(reader):
    name, read = SENTENCE_READERS[reader]
    look, spell = LOOKS["moses"]
    with pytest.warns(UserWarning, match=f"{name} looks like {look}"):
        read([spell(*each) for each in enumerate(LINES)])
    with pytest.raises(ValueError, match=f"{name} is an ARPA model"):
        read(ARPA.splitlines())
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*looks like")
        read(LINES)


def test_a_documents_dev_file_is_warned_of_once():
    Path("input").write_text("".join(LOOKS["moses"][1](*each) + "\n" for each in enumerate(LINES)))
    for read in (
        lambda: kenlm.Model("model").document("input"),
        lambda: list(score_files("model", "text", documents=True, dev="input")),
    ):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            read()
        assert sum("looks like" in str(each.message) for each in caught) == 1
