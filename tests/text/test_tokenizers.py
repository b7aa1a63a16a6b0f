"""SentencePiece and Hugging Face's tokenizers against the real libraries, and the other tokenizers on several cores."""

import json
import pickle
import re
import sys

import pytest
import sentencepiece
import tokenizers
from hypothesis import given
from hypothesis import strategies as st
from sacremoses import MosesTokenizer
from support import ROOT, as_text, cnlm, cnlm_error, need_module, run, train_pieces

from nltk_cnlm import CNLanguageModel, Tokenizer, kenlm, mix, rescore, score_files
from nltk_cnlm._adapting.adapter import Adapter
from nltk_cnlm._models.opening import open_model
from nltk_cnlm._text.tokenizer import splitter_of, tokenise_block
from nltk_cnlm._text.tokens import split_tokens
from nltk_cnlm._util import processes

HUGGINGFACE = ROOT / "tests" / "text" / "huggingface_files"
KINDS = ["bpe", "wordpiece", "unigram"]
UNTIDY = [*"aT ,\t\r\n\0\xa0東😀\ud800", "the", " company", "e\u0301", "<s>", "</s>", "<unk>", "[UNK]"]
RECORDS = [
    {"id": 1, "text": "The company said\n\nit will sell Caf\u0065\u0301 \ufb01rms. <s>\n", "url": "a\tb"},
    {"id": "two", "text": "", "url": None},
    {"id": 3.5, "text": "stocks\r fell\tin 東京", "url": ["é"]},
]


@pytest.fixture(scope="module")
def pieces(train, train_file, peer, tmp_path_factory):
    """A SentencePiece model, KenLM's model and ours of text in its pieces, and records to score."""
    folder = tmp_path_factory.mktemp("pieces")
    (folder / "sp.model").write_bytes(train_pieces(train, 600))
    real = sentencepiece.SentencePieceProcessor(str(folder / "sp.model"))
    (folder / "cut.txt").write_text(as_text(real.encode(as_text(train).splitlines(), out_type=str)), "utf-8")
    (folder / "kenlm.bin").write_bytes(peer.binary(folder / "cut.txt", 3).read_bytes())
    cnlm(
        "train", train_file, "--model", folder / "ours", "--tokenizer", "sentencepiece", "--pieces", folder / "sp.model"
    )
    (folder / "records.jsonl").write_text("".join(json.dumps(record) + "\n" for record in RECORDS))
    return folder


def sums_over_lines(model, pieces):
    real = sentencepiece.SentencePieceProcessor(str(pieces / "sp.model"))
    for record in RECORDS:
        lines = [real.encode(line, out_type=str) for line in record["text"].split("\n")]
        yield sum(model.score(" ".join(line)) for line in lines), sum(len(line) + 1 for line in lines)


@pytest.mark.parametrize("flags", [[], ["--workers", 1]])
def test_a_record_scores_the_sum_of_real_kenlm_over_its_lines_in_real_pieces(pieces, flags):
    wanted = sums_over_lines(need_module("kenlm").Model(str(pieces / "kenlm.bin")), pieces)
    flags = [*flags, "--tokenizer", "sentencepiece", "--pieces", pieces / "sp.model", "--field", "text", "--sum-lines"]
    printed = cnlm("score", pieces / "kenlm.bin", pieces / "records.jsonl", *flags, "--copy-record").stdout
    for row, record, (log10, tokens) in zip(map(json.loads, printed.splitlines()), RECORDS, wanted, strict=True):
        assert (row["log10"], row["tokens"]) == (pytest.approx(log10, abs=1e-4), tokens)
        assert row["perplexity"] == pytest.approx(10 ** (-log10 / tokens), rel=1e-5)
        assert {name: row[name] for name in record} == record


def test_a_record_without_sum_lines_has_the_perplexity_of_datatroves_own_function(pieces, held_out):
    theirs = need_module("datatrove.utils.perplexity").KenlmModel("", "")
    theirs._model = need_module("kenlm").Model(str(pieces / "kenlm.bin"))
    theirs.tokenizer._model = sentencepiece.SentencePieceProcessor(str(pieces / "sp.model"))
    texts = [as_text(held_out[:3]), "the company said\n\nit will sell", *(record["text"] for record in RECORDS)]
    page = (ROOT / "docs" / "scoring.md").read_text()
    (flags,) = re.findall(r"CCNet and datatrove.*?\ncnlm score subwords.arpa corpus.jsonl ([^\n]*)", page, re.DOTALL)
    flags = flags.replace("pieces.model", "sp.model").split()
    records = "".join(json.dumps({"id": 0, "text": text}) + "\n" for text in texts)
    printed = cnlm("score", "kenlm.bin", *flags, stdin=records, cwd=pieces).stdout.splitlines()
    wanted = [theirs.get_perplexity(text, normalize_cc_net=False) for text in texts]
    assert [json.loads(row)["perplexity"] for row in printed] == pytest.approx(wanted, abs=0.051, rel=1e-4)


@pytest.mark.filterwarnings("ignore:some hypotheses are cut")
def test_the_pieces_are_stored_in_the_model(pieces, tmp_path):
    cnlm("train", pieces / "cut.txt", "--model", tmp_path / "of_cut_text")
    wanted = [log10 for log10, _ in sums_over_lines(kenlm.Model(tmp_path / "of_cut_text"), pieces)]
    lm = pickle.loads(pickle.dumps(CNLanguageModel.load(pieces / "ours")))
    assert lm.tokenizer == Tokenizer("sentencepiece", pieces=pieces / "sp.model")
    for model in (pieces / "ours", lm, mix([lm, lm])):
        rows = score_files(model, pieces / "records.jsonl", field="text", sum_lines=True)
        assert [row.log10 for row in rows] == pytest.approx(wanted)
    assert mix([pieces / "kenlm.bin", lm]).tokenizer == lm.tokenizer
    assert len(cnlm("info", pieces / "ours").stdout) < 2000
    assert "▁" not in cnlm("generate", pieces / "ours", "--seed", 1).stdout
    nbest = [
        f"0 ||| {text} ||| F= 0 ||| 0" for text in ("the company said", "▁the ▁comp any ▁said", "the comp@@ any said")
    ]
    assert len({each.total for each in next(rescore(lm, nbest, weight=1))}) == 1
    assert Tokenizer("sentencepiece", lowercase=True, pieces=pieces / "sp.model")("The \ud800") == lm.tokenizer(
        "the \ufffd"
    )


def test_a_saved_model_keeps_its_pieces():
    """Never regenerate the file."""
    lm = CNLanguageModel.load(ROOT / "tests" / "format_1" / "pieces.cnlm")
    assert lm.tokenizer("the cats") == ["▁", "t", "h", "e", "▁cat", "s"]


def test_bad_pieces_get_one_line(pieces, train, train_file, tmp_path, monkeypatch):
    training = ["train", train_file, "--model", tmp_path / "m"]
    (tmp_path / "empty").touch()
    (tmp_path / "other.model").write_bytes(train_pieces(train[:500], 300))
    assert "--pieces" in cnlm_error(*training, "--tokenizer", "sentencepiece")
    assert "add --tokenizer sentencepiece" in cnlm_error(*training, "--pieces", pieces / "sp.model")
    for bad in (train_file, tmp_path / "empty"):
        assert "not a SentencePiece model" in cnlm_error(*training, "--tokenizer", "sentencepiece", "--pieces", bad)
    other = ["--tokenizer", "sentencepiece", "--pieces", tmp_path / "other.model"]
    assert "leave the tokenizer out" in cnlm_error("score", pieces / "ours", train_file, *other)
    for command in (["train", train_file, "--model"], ["export", pieces / "ours", "-o", 2]):
        assert "a SentencePiece model, and would be" in cnlm_error(*command, tmp_path / "other.model")
    of_words = ROOT / "tests" / "kenlm_files" / "model.arpa"
    assert "is of pieces" in cnlm_error("mix", of_words, pieces / "kenlm.bin", "--model", tmp_path / "mixed")
    cnlm(*training, *other)
    assert "tokenizers differ" in cnlm_error("mix", pieces / "ours", tmp_path / "m", "--model", tmp_path / "mixed")
    monkeypatch.setitem(sys.modules, "sentencepiece", None)
    with pytest.raises(ImportError, match=r"nltk-cnlm\[sentencepiece\]"):
        CNLanguageModel.load(tmp_path / "m").tokenizer("a")


def test_fields_are_copied_and_none_is_lost(pieces, tmp_path):
    command = ["score", pieces / "ours", pieces / "records.jsonl", "--field", "text"]
    plain = [json.loads(row) for row in cnlm(*command, "--format", "jsonl").stdout.splitlines()]
    done = cnlm(*command, "--copy", "url", "--copy", "absent")
    copied = [{"url": record["url"], "absent": None, **row} for record, row in zip(RECORDS, plain, strict=True)]
    assert list(map(json.loads, done.stdout.splitlines())) == copied
    assert done.stderr.count("no field 'absent'") == 1
    rows = cnlm(*command, "--copy", "id", "--copy", "url", "--format", "tsv", "--documents").stdout.splitlines()
    assert [row.split("\t")[4:] for row in rows] == [["1", '"a\\tb"'], ["two", "null"], ["3.5", '["\\u00e9"]']]

    record = '{"text": "a", "perplexity": 1.10000000000000000001e400}'
    again = ["score", pieces / "ours", "--field", "text", "--copy-record"]
    assert re.search("line 1.*'perplexity'.*--prefix", cnlm_error(*again, stdin=record))
    assert cnlm(*again, "--prefix", "lm_", stdin=record).stdout.startswith(record[:-1] + ', "lm_log10": ')
    assert cnlm(*again[:-1], "--copy", "perplexity", "--prefix", "_", stdin=record).stdout[1:].startswith(record[14:-1])
    for flags in (["--sum-lines"], ["--copy", "id"], ["--copy-record"]):
        assert "--field" in cnlm_error(*command[:3], *flags)
    assert "--format jsonl" in cnlm_error(*again, "--format", "tsv")


@given(
    st.lists(st.lists(st.sampled_from([*"aB \t\r<>é字😀\ud800İ", "e\u0301", "<unk>", " <s> x"])).map("".join)),
    st.booleans(),
)
def test_char_gives_each_character(lines, lowercase):
    def by_hand(line):
        tokens = re.findall("<unk>|<s>|.", "▁".join(split_tokens(f"q{line}q".replace("e\u0301", "é"))))
        return [token.lower() if lowercase else token for token in tokens]

    tokenizer = Tokenizer("char", lowercase=lowercase)
    block = tokenise_block(tokenizer, "".join(f"q{line}q\n" for line in lines)).decode(errors="surrogatepass")
    assert list(map(split_tokens, block.split("\n")[:-1])) == list(map(by_hand, lines))
    assert [tokenizer(f"q{line}q") for line in lines] == list(map(by_hand, lines))


def test_threads_and_processes_change_no_token_even_if_a_worker_dies(train):
    lines = [f"“{' '.join(sentence)}”, said Mr. Ng." for sentence in train[:1500]]
    block = "".join(line + "\n" for line in lines)
    assert tokenise_block(Tokenizer("char"), block, 3) == as_text(map(Tokenizer("char"), lines)).encode()
    wanted = as_text(MosesTokenizer("en").tokenize(line, escape=False) for line in lines).encode()
    assert tokenise_block(Tokenizer("moses"), block, 2) == wanted
    assert len(processes._idle) == 2
    processes._idle[-1].kill()
    assert tokenise_block(Tokenizer("moses"), block, 2) == wanted


def huggingface(kind):
    return Tokenizer("huggingface", pieces=HUGGINGFACE / f"{kind}.json")


def huggingface_flags(kind):
    return ["--tokenizer", "huggingface", "--pieces", HUGGINGFACE / f"{kind}.json"]


def of_model(**model):
    """A tokenizer that has only a model, and so does not split at white space first."""
    return Tokenizer("huggingface", pieces=json.dumps({"version": "1.0", "added_tokens": [], "model": model}).encode())


@pytest.fixture(scope="module")
def short_text(train, tmp_path_factory):
    path = tmp_path_factory.mktemp("huggingface") / "text"
    path.write_text(
        as_text(train[:200]) + "<s> a </s> b <unk> 東京\t\xa0c\n\n</s>\n" + "the company said\n" * 5, "utf-8"
    )
    return path


@pytest.fixture(scope="module", params=KINDS)
def trained(request, short_text):
    """A kind of tokenizer.json, and a model that was trained with a copy of that file, which is now gone."""
    copy, model = short_text.with_name("tokenizer.json"), short_text.with_name(request.param)
    copy.write_bytes(huggingface(request.param).pieces)
    assert "arning" not in cnlm("train", short_text, "--model", model, *huggingface_flags("")[:3], copy).stderr
    copy.unlink()
    return request.param, model


@pytest.mark.parametrize("kind", KINDS)
def test_huggingface_gives_the_librarys_tokens(kind):
    plain = json.loads(huggingface(kind).pieces.replace(b'"dropout":0.5', b'"dropout":null'))
    real = tokenizers.Tokenizer.from_str(json.dumps(plain | dict.fromkeys(["truncation", "padding", "post_processor"])))
    real, ours = real.compile() if hasattr(real, "compile") else real, huggingface(kind)

    @given(st.lists(st.sampled_from(UNTIDY)).map("".join))
    def check(line):
        wanted = map(real.id_to_token, real.encode(line.replace("\ud800", "\ufffd")).ids)
        assert ours(line) == [{"<s>": "‹s›", "</s>": "‹/s›"}.get(token, token) for token in wanted]

    check()
    splitter = splitter_of(ours)
    assert splitter.join(ours("the company said, and fell.")) == "the company said, and fell."
    assert splitter.join([*ours("the company"), "?!?", *ours("said")]) == "the company ?!? said"
    assert splitter.join([]) == ""
    assert all(map(splitter.can_make, ours("".join(UNTIDY))))
    assert not any(map(splitter.can_make, ["</s>", "zebra", "\ud800"]))


def test_huggingface_tokens_that_cannot_be_words_are_respelt_and_stay_apart():
    ours = of_model(type="BPE", vocab={token: i for i, token in enumerate(["a", " ", "␠", "\n", "\0"])}, merges=[])
    assert ours("a ␠\n\0") == ["a", "␠′", "␠", "␊", "␀"]
    assert splitter_of(ours).join(["␊"]) == "\n"
    assert of_model(type="WordLevel", vocab={"": 0}, unk_token="")("a") == ["‹›"]
    assert [huggingface(kind)("東")[-1] for kind in KINDS[1:]] == ["[UNK]", "<unk>"]


def test_a_huggingface_model_scores_raw_text_without_the_file(trained, short_text, tmp_path):
    kind, path = trained
    lm = pickle.loads(pickle.dumps(CNLanguageModel.load(path)))
    assert lm.tokenizer == huggingface(kind)
    lines = list(map(lm.tokenizer, short_text.read_text("utf-8").split("\n")[:-1]))
    wanted = [kenlm.Model(path).score(" ".join(line)) for line in lines]
    lm.export_arpa(tmp_path / "arpa", order=3)
    for model in (lm, mix([lm, path])):
        assert [row.log10 for row in score_files(model, short_text)] == pytest.approx(wanted, rel=1e-5)
    real = need_module("kenlm").Model(str(tmp_path / "arpa"))
    rows = score_files(tmp_path / "arpa", short_text, tokenizer=lm.tokenizer)
    assert [row.log10 for row in rows] == pytest.approx([real.score(" ".join(line)) for line in lines], rel=1e-4)
    assert mix([tmp_path / "arpa", lm]).tokenizer == lm.tokenizer
    of_words = ROOT / "tests" / "kenlm_files" / "model.arpa"
    for others in ([of_words, lm], [of_words, tmp_path / "arpa"]):
        with pytest.raises(ValueError, match="tokenizers differ"):
            mix(others)
    with pytest.raises(ValueError, match="leave the tokenizer out"):
        list(score_files(lm, short_text, tokenizer=huggingface(KINDS[KINDS.index(kind) - 1])))
    assert len(cnlm("info", path).stdout) < 2000
    assert cnlm("generate", path, "--seed", 1, "--prompt", "the company said").stdout.startswith("the company said")


@pytest.mark.filterwarnings("ignore:some hypotheses are cut")
def test_hypotheses_in_pieces_are_cut_again_by_huggingface(trained):
    lm, text = CNLanguageModel.load(trained[1]), "the company quietly said"
    forms = [text, " ".join(lm.tokenizer(text)), "the comp@@ any quietly said", f"<s> {text} </s>"]
    assert len({each.total for each in next(rescore(lm, [f"0 ||| {f} ||| F= 0 ||| 0" for f in forms], weight=1))}) == 1
    adapter = Adapter(open_model(lm))
    assert split_tokens(adapter(f" {text}\n")) == lm.tokenizer(text)
    assert split_tokens(adapter("the Ġunju")) == lm.tokenizer("the Ġunju")  # This is a word of Maltese.


def test_huggingface_on_workers(short_text, tmp_path):
    flags = huggingface_flags("bpe")
    cnlm("train", short_text, "--model", tmp_path / "m", *flags, "--workers", 1)
    rows = cnlm("score", tmp_path / "m", short_text, "--workers", 1).stdout
    assert rows == cnlm("score", tmp_path / "m", short_text).stdout


def test_huggingface_on_several_cores_changes_no_token_and_leaves_a_fork_quiet():
    script = """
import os, sys
from nltk_cnlm import Tokenizer
from nltk_cnlm._text.tokenizer import tokenise_block
tokenizer = Tokenizer("huggingface", pieces=sys.argv[1])
block = "".join(f"the company said it will sell {i} units\\n" for i in range(11_000))
wanted = tokenise_block(tokenizer, block, 2)
if not os.fork():
    os._exit(tokenise_block(tokenizer, block, 1) != wanted)
sys.exit(os.wait()[1] != 0)
"""
    assert not run(sys.executable, "-c", script, HUGGINGFACE / "bpe.json").stderr


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("huggingface", b"", "not valid JSON"),
        ("huggingface", b'{"model": {"type": "BP', "not valid JSON"),
        ("huggingface", b"[]", "not a Hugging Face tokenizer.json"),
        ("huggingface", b'{"model": 7, "version": 8}', "not vocab.json"),
        ("huggingface", b'{"model_max_length": 512}', "tokenizer_config.json"),
        ("huggingface", b'{"version": "1.0", "model": {"type": "New"}}', r"that tokenizers [\d.]+ can read"),
        ("sentencepiece", b'{"model": {}}', "use .*huggingface"),
    ],
)
def test_a_wrong_file_of_pieces_is_named(name, content, message, tmp_path):
    (tmp_path / "wrong").write_bytes(content)
    with pytest.raises(ValueError, match=f"wrong is .*{message}"):
        Tokenizer(name, pieces=tmp_path / "wrong")


def test_other_mistakes_with_huggingface(train, train_file, tmp_path, monkeypatch):
    (tmp_path / "sp.model").write_bytes(train_pieces(train[:200], 200))
    training = ["train", train_file, "--model", tmp_path / "m", "--tokenizer", "huggingface", "--pieces"]
    assert "use --tokenizer sentencepiece" in cnlm_error(*training, tmp_path / "sp.model")
    with pytest.raises(ValueError, match=r"is a folder; give the tokenizer\.json"):
        Tokenizer("huggingface", pieces=HUGGINGFACE)
    with pytest.raises(ValueError, match="cannot split the text"):
        of_model(type="WordLevel", vocab={"a": 0}, unk_token="[UNK]")("b")
    monkeypatch.setitem(sys.modules, "tokenizers", None)
    with pytest.raises(ImportError, match=r"pip install tokenizers.*nltk-cnlm\[huggingface\]"):
        of_model(type="BPE", vocab={"never loaded": 0}, merges=[])("a")
