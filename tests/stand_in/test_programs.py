"""cnlm lmplz and build_binary against the real programs, and the ways in which others find them."""

import gzip
import json
import os
import random
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest
import reference_arpa
from support import ROOT, TOY, as_text, cnlm, cnlm_error, fitted, need_module, run

from nltk_cnlm import CNLanguageModel, KenLMLanguageModel, kenlm, rescore

SAMPLE = ROOT / "tests" / "kenlm_files" / "model.arpa"


def assert_same_arpa(peer, flags, text, folder):
    outputs = [
        cnlm("lmplz", *flags, stdin=text),
        run(peer.program("lmplz"), "-S", "60M", "-T", folder, *flags, stdin=text),
    ]
    ours, theirs = (reference_arpa.parse(done.stdout) for done in outputs)
    assert outputs[0].stdout.split("\n\n")[0] == outputs[1].stdout.split("\n\n")[0]
    assert ours.keys() == theirs.keys()
    assert np.abs(np.maximum(list(theirs.values()), -99) - [ours[ngram] for ngram in theirs]).max() < 1e-5


@pytest.mark.parametrize(
    "flags",
    [
        "-o 1",
        "-o 4",
        "--order=3 --renumber",
        "-o5 --prune 0 0 1",
        "-o 4 --prune 1 2 2 5",
        "-o 3 --prune=0 1 1",
        "-o 3 --prune 0 --prune 1",
        "-o 3 --limit_vocab_file WORDS",
        "-o 3 --limit_vocab WORDS --prune 0 1 --vocab_pad 50000",
        "-o 2 --interpolate_unigrams 0",
    ],
)
def test_lmplz_estimates_what_the_real_one_does(flags, peer, train, tmp_path):
    (tmp_path / "words").write_text(as_text([*train[:200], ["absent"]]))
    assert_same_arpa(peer, flags.replace("WORDS", str(tmp_path / "words")).split(), as_text(train[:1500]), tmp_path)


@pytest.mark.parametrize("seed", range(12))
def test_so_it_does_on_text_small_enough_that_one_count_matters(seed, peer, train, tmp_path):
    generator = random.Random(seed)
    text = [list("_".join(words[:6])) if seed % 2 else words for words in generator.sample(train, 5 + 8 * seed)]
    flags = ["-o", 2 + seed % 5, "--discount_fallback", *["0.3", "0.9"] * (seed % 3 == 0)]
    assert_same_arpa(peer, flags, as_text(text), tmp_path)


def test_lmplz_gives_the_same_file_in_little_memory_and_says_what_it_needs(train):
    free, tight = (cnlm("lmplz", "-o", 4, *flags, stdin=as_text(train[:1500])) for flags in ([], ["-S", "1M"]))
    assert (free.stdout, free.stderr) == (tight.stdout, "")
    assert "goes past the 1M" in tight.stderr


def test_lmplz_reads_bytes_as_the_real_one_does(peer, tmp_path):
    text = "a\vb c\0d\r\n\n e\u0301 \xa0 x\x85y <s> a\rb <unk>\n \n".encode() + b"caf\xe9 c d\n"
    assert_same_arpa(peer, ["-o", 3, "--discount_fallback", "--skip_symbols"], gzip.compress(text), tmp_path)


@pytest.mark.parametrize("method", ["expected", "kn"])
def test_lmplz_takes_our_methods_and_prunes_them_to_a_sum_of_1(method, train_file, train, held_out, tmp_path):
    flags = ["-o", 3, "--method", method, "--text", train_file, "--arpa", tmp_path / "m"]
    cnlm("lmplz", *flags, "--verbose_header")
    wanted = fitted(train, 3, method=method).sentence_perplexity(held_out)
    assert KenLMLanguageModel(tmp_path / "m").sentence_perplexity(held_out) == pytest.approx(wanted, rel=1e-6)
    cnlm("lmplz", *flags, "--prune", 1, 1, 2)
    pruned = KenLMLanguageModel(tmp_path / "m")
    for context in ([], ["<s>"], ["in", "the"], ["the", "company"]):
        assert pruned.distribution(context).sum() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    ("command", "text", "cause"),
    [
        ("lmplz -o 3", "a b\n", "--discount_fallback"),
        ("lmplz -o 3", "a <unk>\n", "--skip_symbols"),
        ("lmplz -o 3", "\n", "no words"),
        ("lmplz -o 3", "a b\n".encode("utf-16"), "UTF-16"),
        ("lmplz", "", "--order"),
        ("lmplz -o 2 --limit_vocab_file /dev/null", "a b\n", "no words in /dev/null"),
        ("train - --model m --vocabulary ARPA", "a b\n", "cnlm vocab"),
        ("lmplz -o 0", "", "from 1 to 255"),
        ("lmplz -o 3 --collapse_values", "", "--collapse_values"),
        ("lmplz -o 3 --intermediate x", "", "--intermediate"),
        ("lmplz -o 3 --prune 1 0", "", "must not fall"),
        ("lmplz -o 2 --prune 0 0 1", "", "at most one for each order"),
        ("lmplz -o 2 --discount_fallback 2", "", "discount 1"),
        ("lmplz -o 2 --vocab_pad 9 --interpolate_unigrams 0", "", "--vocab_pad"),
        ("lmplz -o 2 --method skipgram", "", "ARPA cannot hold"),
        ("build_binary -r lower ARPA out", "", "-r asks for rest costs"),
        ("build_binary tree ARPA out", "", "probing|trie"),
        ("build_binary ARPA ARPA", "", "also an input"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(command, text, cause, tmp_path):
    assert cause in cnlm_error(*command.replace("ARPA", str(SAMPLE)).split(), stdin=text, cwd=tmp_path)
    assert not list(tmp_path.iterdir())


def test_build_binary_takes_the_flags(tmp_path):
    ngrams = {("<s>",): (-99, 0), ("</s>",): (-1, 0), ("a",): (0.5, 0)}
    (tmp_path / "m.arpa").write_text(reference_arpa.spell(ngrams))
    flags = shlex.split("-i -u -7.5 -a 22 -S 80% -T /absent -w after -p 2 trie m.arpa m.bin")
    cnlm("build_binary", *flags, cwd=tmp_path)
    assert kenlm.Model(tmp_path / "m.bin").score("a b") == -8.5
    assert "MB" in cnlm("build_binary", SAMPLE).stdout


@pytest.mark.parametrize(
    "command", ["convert m.cnlm OUT", "build_binary m.cnlm OUT", "train text --model OUT", "lmplz -o 2 --arpa text"]
)
def test_swapped_arguments_destroy_nothing(command, tmp_path):
    files = {"text": b"a b\n", "m.arpa": SAMPLE.read_bytes(), "m.arpa.gz": gzip.compress(SAMPLE.read_bytes())}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    fitted(TOY).save(tmp_path / "m.cnlm")
    for output in ("m.arpa", "m.arpa.gz"):
        assert "would be overwritten" in cnlm_error(*command.replace("OUT", output).split(), cwd=tmp_path)
    assert {name: (tmp_path / name).read_bytes() for name in files} == files


def test_a_model_of_pieces_is_known_for_one_without_its_words(train, tmp_path):
    pieces = [[piece for word in words for piece in ("▁" + word[0], word[1:]) if piece] for words in train[:300]]
    fitted(pieces, 3).export_arpa(tmp_path / "m.arpa")
    cnlm("build_binary", "-v", tmp_path / "m.arpa", tmp_path / "m")
    line = " ".join(pieces[5])
    ((best,),) = rescore(tmp_path / "m", [f"0 ||| {line} ||| F= 0 ||| 0"])
    assert best.total == pytest.approx(kenlm.Model(tmp_path / "m").score(line))


def as_ids(words, numbers):
    return [chr(100 + numbers.setdefault(word[:3], len(numbers))) for word in words]


PIPELINES = {
    "NeMo": (
        "BIN/lmplz -o 4 --arpa m.arpa '' --prune 0 0 1 <text && BIN/build_binary trie m.arpa m",
        lambda words, numbers={}: as_ids(words, numbers),
    ),
    "NeMo with fallback": (
        "BIN/lmplz -o 6 --arpa m.arpa --discount_fallback --prune 0 <text && BIN/build_binary trie m.arpa m",
        lambda words, numbers={}: as_ids(words, numbers),
    ),
    "CCNet": (
        "cat text | BIN/lmplz -o 5 -S 8G -T . --vocab_estimate 65536 --discount_fallback >m.arpa"
        "&& BIN/build_binary m.arpa m",
        lambda words: [piece for word in words for piece in ("▁" + word[:2], word[2:]) if piece],
    ),
    "DeepSpeech": (
        "BIN/lmplz --order 5 --temp_prefix . --memory 85% --text text --arpa m.arpa --prune 0 0 1"
        "&& head -600 text | tr ' ' '\\n' | BIN/filter single model:m.arpa filtered.arpa"
        "&& BIN/build_binary -a 255 -q 8 -v trie filtered.arpa m",
        lambda words: words,
    ),
    "monocleaner": (
        "touch m; lmplz -o 7 --discount_fallback < text > m.arpa && build_binary m.arpa m",
        lambda words: [letter if letter != " " else "SPACE" for letter in " ".join(words)],
    ),
}


@pytest.mark.parametrize("name", PIPELINES)
def test_pipelines_run_unedited(name, peer, train, held_out, tmp_path):
    script, tokenise = PIPELINES[name]
    (tmp_path / "text").write_text(as_text(map(tokenise, train[:1200])), "utf-8")
    (tmp_path / "random.py").write_text("raise SystemExit('a file of the user was imported')")
    lines = [" ".join(tokenise(words)) for words in held_out]

    def build(script, folder):
        path = {"PATH": folder + os.pathsep + os.environ["PATH"]}
        run("sh", "-c", script.replace("BIN", shlex.quote(folder)), cwd=tmp_path, env=os.environ | path)

    def scores_by_real_query():
        printed = run(peer.program("query"), "-v", "word", tmp_path / "m", stdin="\n".join([*lines, ""])).stdout
        return [float(cell.rpartition(" ")[2]) for cell in printed.split("\t") if cell]

    in_little_memory = script.replace("-S 8G", "").replace("--memory 85%", "").replace("lmplz", "lmplz -S 60M")
    build(in_little_memory, str(Path(peer.program("lmplz")).parent))
    theirs = scores_by_real_query()
    (tmp_path / "m").write_bytes(b"")
    build(script, cnlm("bin").stdout.strip())
    tolerance = 0.05 if "-q" in script else 1e-4  # A weight on the edge of a bin may fall on its other side.
    assert scores_by_real_query() == pytest.approx(theirs, abs=tolerance)
    model = kenlm.LanguageModel(tmp_path / "m")
    assert [log10 for line in lines for log10, _, _ in model.full_scores(line)] == pytest.approx(theirs, abs=tolerance)


@pytest.mark.parametrize("start", ["pipeline.sh", "sh pipeline.sh", "pipeline.py"])
def test_run_puts_the_programs_on_the_path(start, tmp_path):
    script = "echo a b | lmplz -o 2 --discount_fallback | build_binary /dev/stdin m && echo a z | query -v summary m"
    (tmp_path / "pipeline.sh").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "pipeline.py").write_text(f"import os; os.system({script!r})")
    assert "OOVs:\t1" in cnlm("run", *start.split(), cwd=tmp_path).stdout


def test_the_folder_is_made_even_without_a_cache(tmp_path):
    (tmp_path / "file").touch()
    settings = {"XDG_CACHE_HOME": str(tmp_path / "file"), "TMPDIR": str(tmp_path)}
    folder = Path(cnlm("bin", env=os.environ | settings).stdout.strip())
    assert "--prune" in run(folder / "lmplz", "--help").stdout


def test_compare_does_not_take_our_lmplz_for_the_real_one(train_file, held_out_file):
    arguments = ["compare", "--train", train_file, "--test", held_out_file, "--method", "kn", "--json"]
    report = json.loads(cnlm(*arguments, env=os.environ | {"PATH": cnlm("bin").stdout.strip()}).stdout)
    assert "lmplz is not on the PATH" in report["baseline"]


def test_compare_says_who_was_timed(tmp_path):
    need_module("kenlm")
    text = SAMPLE.with_name("text.txt")
    cnlm("convert", SAMPLE, tmp_path / "ours")
    table = cnlm(
        "compare", "--train", text, "--test", text, "--method", "kn", "--kenlm", SAMPLE, "--kenlm", tmp_path / "ours"
    )
    assert "model.arpa was timed with the kenlm package" in table.stdout
    assert "ours was timed with nltk-cnlm" in table.stdout


def test_datatrove_finds_kenlm_after_install(tmp_path):
    need_module("datatrove")
    program = """import importlib.metadata, sys, nltk_cnlm.kenlm
nltk_cnlm.kenlm.install()
from datatrove.utils._import_utils import check_required_dependencies
check_required_dependencies("the filter", ["kenlm"])
print(importlib.metadata.distribution("kenlm").metadata["Summary"])"""
    assert "nltk-cnlm" in run(sys.executable, "-c", program, cwd=tmp_path).stdout  # From the installed package.


@pytest.mark.parametrize(
    "listed",
    [
        "The\ncat\nzebra\n<unk>\n",
        "the 7\r\ncat 3\r\n\r\nzebra 0\r\n",
        "the cat zebra",
        "  7 the\n  3 cat\n  1 zebra\n",
        "DICTIONARY 0 3\nthe 7\ncat 3\nzebra 1\n",
    ],
)
def test_train_takes_a_fixed_vocabulary(listed, tmp_path):
    (tmp_path / "words").write_text(listed)
    cnlm("train", "-", "--model", tmp_path / "m", "--vocabulary", tmp_path / "words", "--lowercase", stdin=as_text(TOY))
    assert cnlm("vocab", tmp_path / "m").stdout.split() == ["<unk>", "<s>", "</s>", "the", "cat", "zebra"]
    lm = CNLanguageModel.load(tmp_path / "m")
    assert lm.counts[["cat"]]["<UNK>"] == 2
    for _ in range(2):
        assert set(lm.vocab) - {"<s>"} == {"<UNK>", "</s>", "the", "cat", "zebra"}
        assert sum(lm.score(word, ["the"]) for word in lm.vocab) == pytest.approx(1)
        lm.fit([["a", "new", "cat"]])


@pytest.mark.parametrize("flags", ["-T -s", "-sT /tmp", "-u -1e1 -T ''", "-S 1G trie --"])
def test_build_binary_reads_its_flags_as_getopt_does(flags, tmp_path):
    cnlm("build_binary", *shlex.split(flags), SAMPLE, tmp_path / "out")
    assert kenlm.Model(tmp_path / "out").score("the cat") == kenlm.Model(SAMPLE).score("the cat")
