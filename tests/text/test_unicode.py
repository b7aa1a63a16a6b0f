"""Text is spelt as the model's words were, whichever way it comes in."""

import json
import math
import sys
import unicodedata

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from nltk.lm import Vocabulary
from support import as_text, cnlm, fitted, need_module, run

from nltk_cnlm import CNLanguageModel, KenLMLanguageModel, Tokenizer, compare, kenlm, rescore, score_files
from nltk_cnlm._core import composed
from nltk_cnlm.cli import main

pytestmark = pytest.mark.filterwarnings("ignore:training respelled", "ignore:.*unknown to the model")

# Bengali as it is typed. NFC writes its last letter as two.
WORD = "যা\u09df"
LINE = f"সে {WORD}"
TRICKY = "aeE\u0301\u0327\u00e9\u1100\u1161\uac00\u09df\u09af\u09bc\u212b\u00c5“\U0001d15e"
letters = st.sampled_from(TRICKY) | st.characters(exclude_categories=["Cc", "Cs"], exclude_characters=" \xa0\ufeff<|")
sentences = st.lists(st.text(letters, min_size=1, max_size=3), min_size=1, max_size=4)


@pytest.fixture
def bengali(tmp_path):
    (tmp_path / "text").write_text(LINE + "\n", "utf-8")
    return tmp_path / "text"


def from_files(path, **settings):
    lm = CNLanguageModel(**settings)
    lm.fit_files(path)
    return lm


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


@given(st.text(st.characters() | st.sampled_from(TRICKY)))
def test_composing_agrees_with_unicodedata(text):
    assert composed(text) == unicodedata.normalize("NFC", text)


@settings(max_examples=60)
@given(st.lists(sentences, min_size=1, max_size=4), sentences, st.sampled_from(["files", "kept", "tokens"]))
@example([["e\u0301", "\u00e9"]], ["\u212b"], "files")
@example([["\u00e9"]], ["e\u0301"], "tokens")
def test_every_interface_gives_the_score_of_the_words_as_the_model_spells_them(folder, capsys, text, more, source):
    query = [*text[0], *(unicodedata.normalize("NFD", word) for word in text[-1]), *more]
    line, path = " ".join(query), folder / "unicode.cnlm"
    (folder / "unicode.txt").write_text(as_text(text), "utf-8")
    (folder / "query.txt").write_text(line + "\n", "utf-8")
    tokenizer = Tokenizer(keep_unicode=source == "kept")
    lm = (
        fitted(text, method="kn")
        if source == "tokens"
        else from_files(folder / "unicode.txt", method="kn", tokenizer=tokenizer)
    )
    lm.save(path)

    # The same model, with each spelling replaced by a plain name.
    def name(word):
        return (unicodedata.normalize("NFC", word) if source == "files" else word).encode().hex()

    plain = fitted([list(map(name, sentence)) for sentence in text], method="kn")
    wanted = -(len(query) + 1) * math.log10(plain.sentence_perplexity([list(map(name, query))]))

    model, state, padded = kenlm.Model(path), kenlm.State(), ["<s>", *query, "</s>"]
    model.BeginSentenceWrite(state)
    ngrams = [padded[: i + 1] for i in range(1, len(padded))]
    main(["query", str(path), str(folder / "query.txt"), "-v", "word", "-v", "sentence"])
    *cells, total = capsys.readouterr().out.split("\t")
    hypothesis = next(rescore(path, [f"0 ||| {line} ||| F= 0 ||| 0"]))[0]
    scores = [
        model.score(line),
        model.score(line.encode()),
        model.score_batch([line])[0],
        sum(score for score, _, _ in model.full_scores(line)),
        sum(model.BaseScore(state, word, state) for word in padded[1:]),
        next(score_files(path, folder / "query.txt")).log10,
        hypothesis.total,
        float(total.split()[1]),
    ]
    for each in (lm, CNLanguageModel.load(path), KenLMLanguageModel(path)):
        scores.append(sum(math.log10(each.score(ngram[-1], ngram[:-1])) for ngram in ngrams))
        scores.append(-len(ngrams) * math.log10(each.perplexity(ngrams)))
        scores.append(-len(ngrams) * math.log10(each.sentence_perplexity([query])))
    assert scores == pytest.approx([wanted] * len(scores), rel=1e-6)
    assert lm.distribution(query).tolist() == pytest.approx(plain.distribution(map(name, query)).tolist())
    assert [(word in model, word in lm.vocab, lm.counts[word]) for word in query] == [
        (name(word) in plain.vocab, name(word) in plain.vocab, plain.counts[name(word)]) for word in query
    ]
    assert [cell.rpartition("=")[0] for cell in cells] == padded[1:]
    assert hypothesis.text == line


@given(st.binary(max_size=12))
def test_bytes_that_are_not_utf_8_are_scored(folder, junk):
    (folder / "accents.txt").write_text("caf\u00e9\n", "utf-8")
    from_files(folder / "accents.txt", method="kn").save(folder / "accents.cnlm")
    scores = list(kenlm.Model(folder / "accents.cnlm").full_scores(junk + " cafe\u0301 ".encode() + junk))
    assert len(scores) == 2 * len(junk.split()) + 2
    assert not scores[len(junk.split())][2]


def test_a_kenlm_file_is_asked_in_the_users_spelling(peer, bengali):
    need_module("kenlm")
    arpa = peer.arpa(bengali.rename(bengali.with_name("bengali")), 2)
    theirs = run(peer.program("query"), "-v", "sentence", arpa, stdin=LINE + "\n").stdout.split()
    assert theirs[3] == "0"
    assert float(cnlm("query", arpa, "-v", "sentence", stdin=LINE).stdout.split()[1]) == pytest.approx(float(theirs[1]))
    assert cnlm("score", arpa, stdin=LINE).stdout.split("\t")[2] == "0"


@pytest.mark.parametrize("flags", [[], ["--lowercase"]])
def test_compare_finds_no_change_between_identical_models(flags, peer, train, tmp_path):
    need_module("kenlm")
    text, test = tmp_path / "two-spellings", tmp_path / "test"
    test.write_text(f"{LINE}\n{WORD} সে সে\n{unicodedata.normalize('NFC', LINE)}\n", "utf-8")
    # On a few lines alone, lmplz's discounts are not mkn's.
    text.write_text(test.read_text("utf-8") + as_text(train).lower(), "utf-8")
    files = ["--train", text, "--test", test, "--kenlm", peer.arpa(text, 2)]
    report = json.loads(cnlm("compare", *files, "--method", "mkn:order=2", "--json", *flags).stdout)
    assert [row["unknown"] for row in report["models"]] == [0, 0]
    assert (report["models"][1]["change"], report["warnings"]) == (pytest.approx(0, abs=1e-3), [])


def test_compare_composes_where_it_trains_every_model(bengali, monkeypatch):
    monkeypatch.setenv("PATH", "")
    (test := bengali.with_name("test")).write_text(unicodedata.normalize("NFC", LINE), "utf-8")
    assert compare(bengali, test, methods=["kn"])["models"][1]["unknown"] == 0
    assert compare(bengali, test, methods=["kn"], tokenizer=Tokenizer(keep_unicode=True))["models"][1]["unknown"] == 1


def test_a_files_word_is_known_as_the_file_spells_it(bengali):
    lm = from_files(bengali)
    assert lm.score(WORD, ["সে"]) == lm.unmasked_score(WORD, ["সে"]) > lm.score("zebra", ["সে"])
    assert lm.vocab.lookup([WORD, "zebra"]) == (lm.words[-1], "<UNK>")
    assert fitted([[WORD]], vocabulary=lm.vocab).counts[WORD] == 1
    lm.fit([[WORD]])
    assert (lm.counts[WORD], len(lm.words)) == (2, 4)


@pytest.mark.parametrize("tokenizer", ["whitespace", "char", Tokenizer(lowercase=True)])
def test_tokens_from_python_are_known_in_a_file(tokenizer, bengali):
    lm = fitted([list(LINE.replace(" ", "▁")) if tokenizer == "char" else LINE.split()], tokenizer=tokenizer)
    lm.save(path := bengali.with_name("model"))
    assert cnlm("score", path, bengali).stdout.split("\t")[2] == "0"
    assert all(token in lm.vocab for token in lm.tokenizer(LINE))
    words = lm.words
    lm.fit_files(bengali)
    assert lm.words == words


def test_tokens_that_are_unknown_only_as_spelt_are_warned_of(bengali):
    fitted([Tokenizer()(LINE)]).save(path := bengali.with_name("model"))
    assert "only as they are spelt" in cnlm("score", path, bengali).stderr
    assert cnlm("score", path, stdin=unicodedata.normalize("NFC", LINE) + " zebra").stderr == ""


def test_tokens_that_a_refit_respells_are_warned_of(tmp_path):
    (tmp_path / "plain").write_text("a b\n")
    lm = from_files(tmp_path / "plain", order=2)
    for action in (lambda: lm.fit([[WORD]]), lambda: lm.export_arpa(tmp_path / "arpa")):
        with pytest.warns(UserWarning, match="respelled"):
            action()


def test_a_given_vocabulary_keeps_its_spelling(bengali):
    assert from_files(bengali, vocabulary=Vocabulary([*LINE.split(), "</s>"])).counts[WORD] == 1


def test_an_export_warns_of_respelling_and_keep_unicode_cures_it(peer, bengali):
    model, arpa = bengali.with_name("model"), bengali.with_name("arpa")

    def warnings_and_unknown_words(*flags):
        said = [cnlm("train", bengali, "--model", model, "-o", 2, *flags).stderr, cnlm("export", model, arpa).stderr]
        unknown = run(peer.program("query"), "-v", "sentence", arpa, stdin=LINE + "\n").stdout.split()[3]
        return ["--keep-unicode" in text for text in said], unknown

    assert warnings_and_unknown_words() == ([True, True], "1")
    assert warnings_and_unknown_words("--keep-unicode") == ([False, False], "0")
    bengali.write_text(unicodedata.normalize("NFC", LINE), "utf-8")
    assert warnings_and_unknown_words()[0] == [False, False]


def test_the_users_bytes_are_printed_back(bengali):
    from_files(bengali).save(model := bengali.with_name("model"))
    assert cnlm("rescore", model, "-", "--best", stdin=f"0 ||| {LINE} ||| F= 0 ||| 0\n").stdout == LINE + "\n"
    assert cnlm("generate", model, "-n", 1, "--prompt", LINE).stdout.startswith(LINE)


CHINESE = "今天的天气非常好，我们一起去公园散步。\n他昨天买了三本新书。\n"


@pytest.mark.parametrize(
    ("text", "flags", "warning"),
    [
        (CHINESE, "", "--tokenizer char"),
        (CHINESE, "--tokenizer moses --lang zh", "--tokenizer char"),
        ("私は毎朝コーヒーを飲みます。\n", "", "--tokenizer char"),
        ("วันนี้อากาศดีมากเราไปเดินเล่นที่สวนสาธารณะ\n", "", "--tokenizer char"),
        ("Das ist z. B. gut.\n", "--tokenizer moses --lang deu", "no rules for the language 'deu'"),
        ("Das ist gut.\n", "--lang de", "no effect without --tokenizer moses"),
        (CHINESE, "--tokenizer char", ""),
        ("今天 的 天气 非常 好\n私 は 毎朝 コーヒー を 飲み ます\n", "", ""),
        ("วัน นี้ อากาศ ดี มาก เรา ไป เดิน เล่น ที่ สวนสาธารณะ\n", "", ""),
        ("the full name of the country is written 中华人民共和国 in its own script\n", "", ""),
        ("Das ist z. B. gut.\n", "--tokenizer moses --lang de", ""),
    ],
)
def test_a_tokenizer_that_does_not_fit_is_warned_of(text, flags, warning, tmp_path):
    (tmp_path / "text").write_text(text, "utf-8")
    for command in (
        ["train", "{}", "--model", "{}.cnlm"],
        ["compare", "--train", "{}", "--test", "{}", "--method", "kn"],
    ):
        said = cnlm(*(part.format(tmp_path / "text") for part in command), *flags.split()).stderr
        assert (warning in said, len(said.splitlines())) == (True, 1 if warning else 0)
