"""Tests finding phrases and reading sentences back, against a scan of the text."""

import json
import random
from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st
from nltk.lm import Vocabulary
from reference_search import long_text, places
from support import NORMALIZED, ROOT, TOY, as_text, cnlm, cnlm_error, corpora, fitted, need_module, orders

from nltk_cnlm import CNLanguageModel, KenLMLanguageModel, Tokenizer, mix

phrases = st.tuples(
    st.sampled_from([[], [], ["<s>"]]),
    st.lists(st.sampled_from([*"aaabbcdz", "</s>", "<s>"]), max_size=4),
    st.sampled_from([[], [], ["</s>"]]),
).map(lambda parts: [token for part in parts for token in part] or ["a"])


def check_phrase(lm, text, phrase, most_read=None):
    found, wanted = lm.find(phrase), places(text, phrase)
    assert len(found) == len(wanted)
    assert sorted((match.sentence, match.position) for match in found) == wanted
    bare = [token for token in phrase if token not in ("<s>", "</s>")]
    for match in islice(found, most_read):
        words, start, end = text[match.sentence], match.position, match.position + len(bare)
        assert match.around(3) == (words[max(start - 3, 0) : start], bare, words[end : end + 3])
        assert match.tokens == words


@given(text=corpora, phrase=phrases, order=orders, layout=st.sampled_from(["fast", "compact"]))
def test_a_phrase_is_found_as_by_a_scan(text, phrase, order, layout):
    lm = fitted(text, order, layout=layout, method="kn")
    check_phrase(lm, text, phrase)
    assert list(lm.sentences) == [lm.sentences[i] for i in range(len(text))] == text


@given(text=corpora, several=st.lists(phrases, min_size=2, max_size=3))
def test_several_phrases_give_the_sentences_that_have_them_all(text, several):
    found = fitted(text, method="kn").find(*several)
    numbers = sorted(set.intersection(*({number for number, _ in places(text, each)} for each in several)))
    assert len(found) == len(numbers)
    assert [(match.sentence, match.position, match.tokens) for match in found] == [
        (number, places([text[number]], several[0])[0][1], text[number]) for number in numbers
    ]


def test_a_common_phrase_is_looked_for_in_the_sentences_of_a_rare_one(model, train):
    for several in (["the", "asbestos"], ["asbestos", "the", "</s>"], ["N", "pierre"], ["said", "company"]):
        wanted = set.intersection(*({number for number, _ in places(train, each.split())} for each in several))
        assert [match.sentence for match in model.find(*several)] == sorted(wanted) != []


@pytest.mark.parametrize("source", ["order 2", "infinite", "file"])
def test_long_sentences_and_long_phrases(source):
    """The file was saved with its samples, and must never be made again."""
    text, generator = long_text(), random.Random(0)
    if source == "file":
        lm = CNLanguageModel.load(ROOT / "tests" / "format_1" / "samples.cnlm")
        assert "row_samples" in cnlm("info", ROOT / "tests" / "format_1" / "samples.cnlm").stdout
    else:
        lm = fitted(text, 2 if source == "order 2" else None, method="kn")
    assert list(lm.sentences) == lm.sentences[:] == text
    for length in (1, 3, 9, 254, 255, 256, 1400):
        words = generator.choice([each for each in text if len(each) >= length])
        phrase = words[(start := generator.randrange(len(words) - length + 1)) : start + length]
        for each in (phrase, ["e", *phrase], [*phrase, "</s>"], ["a"] * length):
            check_phrase(lm, text, each, 10)


@pytest.mark.parametrize("method", [*NORMALIZED, "branch"])
def test_every_method_has_its_text(method):
    check_phrase(fitted(TOY, method=method), TOY, ["the", "cat"])


@pytest.mark.parametrize("path", sorted((ROOT / "tests" / "format_1").glob("*.cnlm")), ids=lambda path: path.name)
def test_the_releases_files_are_searched(path):
    lm = CNLanguageModel.load(path)
    text = lm.sentences[:]
    assert sum(len(words) + 2 for words in text) == lm.counts.unigrams.N()
    for phrase in (text[0][:2], text[-1][-1:], ["<s>", *text[1], "</s>"]):
        assert lm.find(phrase)
        check_phrase(lm, text, phrase, 10)


def test_sentences_are_a_sequence(model, train):
    assert (len(model.sentences), model.sentences[-1], model.sentences[5:1:-2]) == (3000, train[-1], train[5:1:-2])
    for number in (3000, -3001, 10**30):
        with pytest.raises(IndexError, match="the text has 3,000"):
            model.sentences[number]


def test_a_result_stays_with_the_fit_that_it_came_from():
    lm = fitted(TOY)
    found, sentences = lm.find(["dog"]), lm.sentences
    lm.fit([["dog", "dog"]])
    assert (len(list(found)), list(sentences), len(lm.find(["dog"]))) == (2, TOY, 4)


def test_only_the_unknown_label_matches_the_unknown_word():
    lm = fitted(TOY, vocabulary=Vocabulary(["the", "cat", "</s>"]))
    assert len(lm.find(["the", "mat"])) == len(lm.find(["zzz"])) == 0
    assert len(lm.find(["the", "<UNK>"])) == len(lm.find(["the", "<unk>"])) == len(lm.find("the <unk>", "the")) == 2
    assert lm.sentences[1] == ["the", "cat", "<UNK>"]


def test_any_string_is_a_token():
    text = [["new york", "", "\ud800", "caf\u00e9"]]
    lm = fitted(text)
    check_phrase(lm, text, text[0][:3])
    assert len(lm.find(["caf\u00e9"], [""])) == 1
    for phrase, error in (([], ValueError), (" ", ValueError), ([["the"]], TypeError), (b"the", TypeError)):
        with pytest.raises(error, match=r"empty|token"):
            lm.find(phrase)


def raw_model(folder, lines, tokenizer):
    (folder / "text").write_text("\n".join(lines), "utf-8")
    lm = CNLanguageModel(tokenizer=tokenizer)
    lm.fit_files(folder / "text")
    return lm


RAW = ["New York isn't far.", "They left New York, and went to the U.S. border.", "It is far. and wide", "New York"]


@pytest.mark.parametrize("tokenizer", [Tokenizer("moses", lowercase=True), Tokenizer("char")], ids=["moses", "char"])
def test_raw_text_goes_through_the_tokenizer(tokenizer, tmp_path):
    lm = raw_model(tmp_path, RAW, tokenizer)
    wanted = {"New York": 3, "<s> New York": 2, "York </s>": 1, "York isn't": 1, "the U.S.": 1, "far.": 2, "York,": 1}
    assert {phrase: len(lm.find(phrase)) for phrase in wanted} == wanted


@pytest.mark.filterwarnings("ignore:training respelled")
def test_accents_are_composed_as_in_training(tmp_path):
    lm = raw_model(tmp_path, ["un cafe\u0301 noir", *["un the\u0301 noir"] * 2000], "whitespace")
    for phrases in ([["cafe\u0301"]], ["caf\u00e9"], [["noir"], ["cafe\u0301"]], [["cafe\u0301"], "un"]):
        assert [match.tokens for match in lm.find(*phrases)] == [["un", "caf\u00e9", "noir"]]


def test_byte_level_pieces_are_found_at_the_start_and_in_the_middle(tmp_path):
    need_module("tokenizers")
    tokenizer = Tokenizer("huggingface", pieces=ROOT / "tests" / "text" / "huggingface_files" / "bpe.json")
    lm = raw_model(tmp_path, ["the company said", "its stock fell", "a quiet café in the company"], tokenizer)
    for phrase in ("the company", " the company "):
        assert sorted(match.sentence for match in lm.find(phrase)) == [0, 2]
    assert "a quiet café in the company" in str(lm.find("the company"))


def test_spaces_around_characters_ask_for_a_whole_word(tmp_path):
    lm = raw_model(tmp_path, ["a tin in a bin", "in inns"], "char")
    assert [len(lm.find(phrase)) for phrase in ("in", " in", "in ", " in ", "<s> in ")] == [5, 2, 3, 1, 1]


def test_a_model_without_text_is_refused(tmp_path):
    fitted(TOY, 2).export_arpa(tmp_path / "arpa")
    mix([fitted(TOY), fitted(TOY[1:])]).save(tmp_path / "mixed")
    for name in ("arpa", "mixed"):
        lm = KenLMLanguageModel(tmp_path / name)
        assert not hasattr(lm, "sentences")
        with pytest.raises(ValueError, match="holds no training text; give a model from"):
            lm.find(["the"])
        for command in (["find", name, "the"], ["overlap", name], ["counts", name]):
            assert f"{name} holds no training text" in cnlm_error(*command, cwd=tmp_path)


def test_the_command_prints_a_concordance(tmp_path):
    (lm := fitted([*TOY, ["猫", "\x1b[2J", "the", "cat"]])).save(path := tmp_path / "model")
    assert cnlm("find", path, "the cat").stdout == f"{lm.find('the cat')}\n"
    assert str(lm.find("the cat")).splitlines() == [
        "Displaying 4 of 4 matches:",
        "0:0                                   the cat sat on the mat",
        "1:0                                   the cat ran",
        "2:4                      a dog sat on the cat",
        "4:2                        猫 \\x1b[2J the cat",
    ]
    assert cnlm("find", path, "the cat", "--limit", 1).stdout.startswith("Displaying 1 of 4 matches:\n")
    assert cnlm("find", path, "the cat", "sat", "--count").stdout == "2\n"
    done = cnlm("find", path, "The cat")
    assert (done.stdout, "'The' is not one of the model's words" in done.stderr) == ("no matches\n", True)
    assert "--limit must be at least 0" in cnlm_error("find", path, "the", "--limit=-1")


def test_the_command_prints_json(model_file, train, tmp_path):
    found = json.loads(cnlm("find", model_file, "the company", "--json").stdout)
    assert [(each["sentence"], each["position"]) for each in found["matches"]] == places(train, ["the", "company"])
    assert found["count"] == len(found["matches"])
    for each in found["matches"]:
        words, start = train[each["sentence"]], each["position"]
        assert each["tokens"] == words
        assert each["before"] + each["phrase"] + each["after"] == words[max(start - 10, 0) : start + 12]
    (tmp_path / "text").write_text(as_text([["x"] * 3000, [], ["y"]]))
    cnlm("train", "text", "--model", "model", "--keep-blank", cwd=tmp_path)
    found = json.loads(cnlm("find", "model", "</s>", "--json", cwd=tmp_path).stdout)["matches"]
    assert [(each["position"], each["tokens"]) for each in found] == [(3000, None), (0, []), (1, ["y"])]
