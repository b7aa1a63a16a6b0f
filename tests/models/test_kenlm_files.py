"""Our readers of ARPA and of KenLM's binaries, against the real kenlm package."""

import gzip
import json
import pickle
import random
import sys

import numpy as np
import pytest
import reference_arpa
from support import ROOT, as_text, cnlm, cnlm_error, need_module, run, trace

from nltk_cnlm import FormatError, kenlm

SAMPLES = ROOT / "tests" / "kenlm_files"
STRUCTURES = {
    "probing": "-p 1.2 probing",
    "trie": "trie",
    "quantised": "-q 7 -b 5 trie",
    "array": "-a 255 trie",
    "few-bits": "-a 3 trie",
    "quantised-array": "-q 8 -a 22 trie",
}


def assert_as_kenlm(path, sentences, real_path=None):
    ours, theirs = trace(kenlm, path, sentences), trace(need_module("kenlm"), real_path or path, sentences)
    assert np.abs(ours - theirs).max() < 1e-4
    model, lines = kenlm.Model(path), as_text(sentences).splitlines()
    assert model.score_batch(lines, 3).tolist() == [model.score(line) for line in lines]


@pytest.fixture(scope="module")
def sentences(train, held_out):
    return [*held_out, *train[:60], [], ["<s>", "the", "</s>", "the", "<unk>", "<UNK>", "x" * 40], sum(train[:40], [])]  # noqa: RUF017


@pytest.mark.parametrize("order", [2, 3, 5])
@pytest.mark.parametrize("structure", STRUCTURES)
def test_every_binary_scores_as_in_kenlm(structure, order, peer, train_file, sentences, tmp_path):
    run(peer.program("build_binary"), *STRUCTURES[structure].split(), peer.arpa(train_file, order), tmp_path / "m")
    assert_as_kenlm(tmp_path / "m", sentences)


def test_rest_costs_change_no_score(peer, train_file, sentences, tmp_path):
    lower = " ".join(str(peer.arpa(train_file, order)) for order in (1, 2))
    run(peer.program("build_binary"), "-r", lower, peer.arpa(train_file, 3), tmp_path / "m")
    assert "rest" in cnlm("info", tmp_path / "m").stdout
    assert_as_kenlm(tmp_path / "m", sentences)


@pytest.mark.parametrize("order", [2, 5])
def test_arpa_scores_as_in_kenlm_and_converts(order, peer, train_file, sentences, tmp_path):
    arpa = peer.arpa(train_file, order)
    assert_as_kenlm(arpa, sentences)
    cnlm("convert", "-", tmp_path / "m", stdin=gzip.compress(arpa.read_bytes(), 1))
    assert_as_kenlm(tmp_path / "m", sentences, arpa)
    assert json.loads(cnlm("info", tmp_path / "m", "--json", "--verify").stdout)["format_version"] == 2


@pytest.mark.filterwarnings("ignore:.*lack <unk>")
@pytest.mark.parametrize("seed", range(8))
def test_files_pruned_as_by_srilm_score_as_in_kenlm(seed, peer, train, tmp_path):
    """Suffixes are missing, some weights are 0, and half of the files have no <unk>."""
    generator, text = random.Random(seed), train[100 * seed :][:300]
    (tmp_path / f"pruned{seed}.txt").write_text(as_text(text))
    whole = reference_arpa.parse(peer.arpa(tmp_path / f"pruned{seed}.txt", 5).read_text())
    chosen = [ngram for ngram in whole if len(ngram) == 1 or generator.random() < 0.3]
    kept = {ngram[:length] for ngram in chosen for length in range(1, 6)} - ({("<unk>",)} if seed % 2 else set())
    ngrams = {ngram: (p, b * (generator.random() < 0.7)) for ngram, (p, b) in whole.items() if ngram in kept}
    (tmp_path / "m.arpa").write_text(reference_arpa.spell(ngrams))
    assert sum(ngram[1:] not in ngrams for ngram in ngrams if len(ngram) > 2) > 1000
    text = [*text, *train[1000:1100]]
    for flags in ("-p 3 probing", "trie", "-q 6 -a 9 trie"):
        run(peer.program("build_binary"), *flags.split(), tmp_path / "m.arpa", tmp_path / "m")
        assert_as_kenlm(tmp_path / "m", text)
        if "probing" in flags:
            assert_as_kenlm(tmp_path / "m.arpa", text, tmp_path / "m")


@pytest.mark.parametrize("structure", ["probing", "trie"])
def test_a_file_without_sentence_markers_or_words(structure, peer, tmp_path):
    ngrams = {("a",): (-0.5, -0.25), ("<unk>",): (-1, -0.125), ("b",): (-1, 0), ("a", "b"): (-0.1, 0)}
    (tmp_path / "m.arpa").write_text(reference_arpa.spell(ngrams))
    assert "build_binary -s" in cnlm_error("query", tmp_path / "m.arpa")
    run(peer.program("build_binary"), "-s", "-v", structure, tmp_path / "m.arpa", tmp_path / "real")
    cnlm("build_binary", "-s", "-v", structure, tmp_path / "m.arpa", tmp_path / "ours")
    for name in ("real", "ours"):
        assert_as_kenlm(tmp_path / name, [["a", "b", "c", "a"]] * 4, tmp_path / "real")
        assert "without build_binary's -v" in cnlm_error("vocab", tmp_path / name)


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.[ba]*")), ids=lambda path: path.name)
def test_every_command_works_with_no_kenlm_installed(path, tmp_path):
    text, ngrams = SAMPLES / "text.txt", reference_arpa.parse((SAMPLES / "model.arpa").read_text())
    (tmp_path / "nbest").write_text("0 ||| mat the on ||| F0= 0 ||| 0\n0 ||| on the mat ||| F0= 0 ||| 0\n")
    commands = [["score", path, text], ["vocab", path], ["rescore", path, tmp_path / "nbest", "--best"]]
    commands += [["generate", path, "--seed", 1], ["info", path], ["query", path, text, "-v", "summary"]]
    program = f"""import sys; sys.modules["kenlm"] = None
from nltk_cnlm.cli import main
for command in {[list(map(str, command)) for command in commands]}:
    assert main(command) == 0
    print("==", flush=True)"""
    scores, words, best, generated, info, summary, _ = run(sys.executable, "-c", program).stdout.split("==\n")
    wanted = [sum(reference_arpa.score(ngrams, 4, line.split())) for line in text.read_text().splitlines()]
    tolerance = 0.5 if "quantised" in path.name else 1e-4
    assert [float(line.split()[0]) for line in scores.splitlines()] == pytest.approx(wanted, abs=tolerance)
    assert sorted(words.split()) == sorted(ngram[0] for ngram in ngrams if len(ngram) == 1)
    assert words.split() == kenlm.Model(path).vocabulary()
    assert best == "on the mat\n"
    assert set(generated.split()) <= {*words.split(), "<UNK>"}
    assert "order           4" in info
    assert "OOVs:\t0" in summary


def test_a_version_2_file_keeps_its_scores_and_words():
    ngrams = reference_arpa.parse((SAMPLES / "model.arpa").read_text())
    model = pickle.loads(pickle.dumps(kenlm.Model(ROOT / "tests" / "format_2" / "backoff.cnlm")))
    assert model.vocabulary() == [ngram[0] for ngram in ngrams if len(ngram) == 1]
    for line in [*(SAMPLES / "text.txt").read_text().splitlines(), "zebra the mat cat"]:
        wanted = reference_arpa.score(ngrams, 4, line.split())
        assert [log10 for log10, _, _ in model.full_scores(line)] == pytest.approx(wanted, abs=1e-5)


def test_query_prints_the_ids_of_kenlm(peer, held_out_file, train_file):
    for path in (peer.arpa(train_file, 3), peer.binary(train_file, 3, "trie")):
        outputs = (
            cnlm("query", path, held_out_file),
            run(peer.program("query"), path, stdin=held_out_file.read_text()),
        )
        ours, theirs = ([cell.split()[:2] for cell in done.stdout.split() if "=" in cell] for done in outputs)
        assert ours == theirs != []


def test_every_load_method_and_a_pipe_give_the_same():
    path, config = SAMPLES / "trie.bin", kenlm.Config()
    scores = {kenlm.Model(path, config).score("the cat sat") for config.load_method in range(5)}
    piped = cnlm("score", "/dev/stdin", SAMPLES / "text.txt", stdin=gzip.compress(path.read_bytes())).stdout
    assert (len(scores), piped) == (1, cnlm("score", path, SAMPLES / "text.txt").stdout)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: data[: len(data) // 2], "truncated"),
        (lambda data: data[:60], "truncated"),
        (lambda data: data.replace(b"version 5", b"version 4"), "not of format version 5"),
        (lambda data: data.replace(b"format version 5\n", b"incomplete\n\0\0\0\0\0\0"), "not finished"),
        (lambda data: data[:96] + b"\x09" + data[97:], "structure that KenLM 0.3.0 lacks"),
        (lambda data: data[:116] + b"\x07" + data[117:], "damaged"),
    ],
)
@pytest.mark.parametrize("name", ["probing.bin", "quantised-array.bin"])
def test_a_damaged_binary_is_refused(name, change, cause, tmp_path):
    (tmp_path / "m").write_bytes(change((SAMPLES / name).read_bytes()))
    with pytest.raises(FormatError, match=cause):
        kenlm.Model(tmp_path / "m")


def test_converting_loses_nothing(tmp_path):
    (tmp_path / "m.arpa").write_bytes((SAMPLES / "model.arpa").read_bytes())
    assert "also an input" in cnlm_error("convert", tmp_path / "m.arpa", tmp_path / "m.arpa")
    assert "holds no text" in cnlm_error("convert", tmp_path / "m.arpa", tmp_path / "m", "--layout", "compact")
    assert "needs" in cnlm_error("convert", SAMPLES / "trie.bin", tmp_path / "m", "--memory", "1M")
    assert "no checksums" in cnlm("info", SAMPLES / "trie.bin", "--verify").stderr
    assert [path.name for path in tmp_path.iterdir()] == ["m.arpa"]
