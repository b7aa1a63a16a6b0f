"""The dialects of ARPA, and what is said of a malformed file."""

import bz2
import gzip
import lzma
import re

import pytest
import reference_arpa
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, TOY, cnlm, cnlm_error, fitted, zstd

from nltk_cnlm import FormatError, kenlm

ARPA = (ROOT / "tests" / "kenlm_files" / "model.arpa").read_text()
NGRAMS = reference_arpa.parse(ARPA)
SENTENCES = [*TOY, ["zebra", "the", "cat"], []]
DIALECTS = {
    "SRILM": lambda text: "\n" + re.sub(r"(?m)\t0$", "", text.replace("0\t<s>\t", "-99\t<s>\t")),
    "IRSTLM": lambda text: "\n\n" + re.sub(r"ngram (\d)=", r"ngram  \1=     ", text).replace("\n\n\\end", "\n\\end"),
    "CMU": lambda text: (
        "A model.\nthe mark: \\data\\\nngram 1=nr\n\\1-grams:\n\n" + text.replace("\t", " \t").replace("\n", " \n")
    ),
    "VariKN": lambda text: text.replace("\t", " ").replace("<unk>", "<UNK>"),
    "Windows": lambda text: "\ufeff" + text.replace("\n", "\r\n").rstrip(),
    "exponents": lambda text: re.sub(r"-\d+\.\d+", lambda number: f"{float(number[0]):.20E}", text),
    "an empty order": lambda text: text.replace("\n\n\\1-grams", "\nngram 5=0\n\n\\1-grams"),
}


def opened(folder, text):
    (folder / "m.arpa").write_bytes(text if isinstance(text, bytes) else text.encode())
    return kenlm.Model(folder / "m.arpa")


def assert_scores(model, ngrams, order, sentences=SENTENCES):
    for words in sentences:
        wanted, state = reference_arpa.score(ngrams, order, words), kenlm.State()
        assert [log10 for log10, _, _ in model.full_scores(" ".join(words))] == pytest.approx(wanted, abs=1e-5)
        model.BeginSentenceWrite(state)
        assert [model.BaseScore(state, word, state) for word in (*words, "</s>")] == pytest.approx(wanted, abs=1e-5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dialect", DIALECTS)
def test_dialects_are_read(dialect, tmp_path):
    assert_scores(opened(tmp_path, DIALECTS[dialect](ARPA)), NGRAMS, 4)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zstd.compress, bytes])
def test_any_packing_is_read_from_a_file_or_a_pipe(pack, tmp_path):
    assert_scores(opened(tmp_path, pack(ARPA.encode())), NGRAMS, 4)
    assert cnlm("vocab", "/dev/stdin", stdin=pack(ARPA.encode())).stdout.startswith("<unk>\n<s>\n</s>\nthe\n")


weights = st.tuples(st.sampled_from([-0.125, -0.5, -1, -2.25]), st.sampled_from([0, 0, -0.25, -0.75, 0.125]))
words = st.sampled_from(["a", "a", "b", "-1", "<unk>", "</s>"])
longer = st.lists(words, min_size=1, max_size=6).flatmap(lambda rest: st.sampled_from([("<s>", *rest), ("a", *rest)]))


@given(
    st.fixed_dictionaries({(word,): weights for word in ("a", "b", "-1", "<unk>", "<s>", "</s>")}),
    st.dictionaries(longer, weights, max_size=25),
    st.lists(st.lists(words, max_size=9), max_size=5),
)
def test_any_set_of_ngrams_scores_by_the_rule(tmp_path_factory, unigrams, others, sentences):
    """Of any order from 1, with prefixes and suffixes missing, which KenLM refuses."""
    ngrams = unigrams | others
    order = max(map(len, ngrams))
    model = opened(tmp_path_factory.mktemp("arpa"), reference_arpa.spell(ngrams))
    assert model.order == order
    assert_scores(model, ngrams, order, sentences + [[w for w in ngram if w != "<s>"] for ngram in others])


def test_far_more_missing_ngrams_than_listed_ones(tmp_path):
    vocabulary = [f"w{i}" for i in range(700)]
    ngrams = {(word,): (-3, -0.5) for word in ("<unk>", "<s>", "</s>", *vocabulary)}
    ngrams |= {tuple(vocabulary[i : i + 200]): (-0.25, 0) for i in range(0, 500, 50)}
    assert_scores(opened(tmp_path, reference_arpa.spell(ngrams)), ngrams, 200, [vocabulary[:320]])


def line_of(text, part):
    return text[: text.index(part)].count("\n") + 1


BIGRAM = re.search(r"(?m)^\S+\tthe cat\t\S+$", ARPA)[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (BIGRAM, "x\tthe cat\t0", "expected a log10 probability"),
        (BIGRAM, "nan\tthe cat\t0", "expected a log10 probability"),
        (BIGRAM, "-0,5\tthe cat\t0", "expected a log10 probability"),
        (BIGRAM, "0.5\tthe cat\t0", "build_binary -i"),
        (BIGRAM, "-1\tthe", "too few words"),
        (BIGRAM, "-1\tthe cat sat\t0", "backoff weight after 2 words"),
        (BIGRAM, "-1\tthe cat\t-inf", "finite backoff weight"),
        (BIGRAM, "-1\tthe zebra\t0", '"zebra" is not among the 1-grams'),
        ("ngram 2=", "ngram 3=", 'expected "ngram 2=COUNT"'),
        ("ngram 2=", "ngram 2=9999999999999999", "impossible"),
        ("\\3-grams:", "\\4-grams: ", r"expected \\3-grams:"),
    ],
)
def test_a_malformed_line_is_named(old, new, cause, tmp_path):
    with pytest.raises(FormatError, match=f"line {line_of(ARPA, old)}: .*{cause}"):
        opened(tmp_path, ARPA.replace(old, new))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ARPA[: ARPA.index("\\4-grams")], r"line \d+: .*truncated"),
        (ARPA.replace(BIGRAM + "\n", ""), r"line \d+: the header declares \d+ 2-grams"),
        (ARPA.replace("ngram 2=", "ngram 2=9999999999"), r"line \d+: the header declares \d+ 2-grams"),
        (ARPA + ARPA, r"line \d+: there is text after"),
        ("iARPA\n" + ARPA, "line 1: .*compile-lm"),
        (ARPA.replace(BIGRAM, "-1\tthe café").encode("latin-1"), r'"caf\\xe9" is not among'),
        (b"blmt 3 10 20 30\n\0\0", "IRSTLM binary"),
    ],
    ids=range(7),
)
def test_a_malformed_file_gets_one_line(text, cause, tmp_path):
    with pytest.raises(FormatError, match=cause):
        opened(tmp_path, text)
    assert re.search(cause, cnlm_error("convert", tmp_path / "m.arpa", tmp_path / "out"))


def test_oddities_that_real_files_have_are_read_with_a_warning(tmp_path):
    known = {ngram: value for ngram, value in NGRAMS.items() if ngram != ("<unk>",)}
    with pytest.warns(UserWarning, match="lack <unk>"):
        assert_scores(opened(tmp_path, reference_arpa.spell(known)), known | {("<unk>",): (-100, 0)}, 4)
    with pytest.warns(UserWarning, match=f"line {line_of(ARPA, BIGRAM)}: a log10 probability is just above 0"):
        model = opened(tmp_path, ARPA.replace(BIGRAM, "2e-07\tthe cat"))
    assert_scores(model, NGRAMS | {("the", "cat"): (0, 0)}, 4)
    count = re.search(r"ngram 1=(\d+)", ARPA)
    twice = ARPA.replace(count[0], f"ngram 1={int(count[1]) + 1}").replace("\n\n\\2-grams", "\n0\t</s>\t-1\n\\2-grams")
    with pytest.warns(UserWarning, match="listed again"):
        assert_scores(opened(tmp_path, twice), NGRAMS, 4)
    cut = re.sub(r"ngram 4=.*\n", "", ARPA[: ARPA.index("\\4-grams")]) + "\\end\\\n"
    with pytest.warns(UserWarning, match="highest order has a backoff weight"):
        assert_scores(opened(tmp_path, cut), NGRAMS, 3)


def test_an_export_has_three_columns_for_every_word(tmp_path):
    fitted(TOY, 3).export_arpa(tmp_path / "m.arpa")
    unigrams = (tmp_path / "m.arpa").read_text().split("-grams:\n")[1].split("\n\n")[0]
    assert {line.count("\t") for line in unigrams.splitlines()} == {2}
