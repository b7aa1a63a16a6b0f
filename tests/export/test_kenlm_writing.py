"""Our writers of KenLM's binaries, against the real build_binary and the real kenlm package."""

import json
import sys
from argparse import ArgumentParser

import numpy as np
import pytest
import reference_arpa
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, TOY, as_text, cnlm, cnlm_error, fitted, need_module, run, trace

from nltk_cnlm import KenLMLanguageModel, kenlm, mix
from nltk_cnlm.cli._build_binary import configure, prepared
from nltk_cnlm.cli._build_binary import run as run_build_binary

SAMPLES = ROOT / "tests" / "kenlm_files"
KINDS = ["probing", "-p 1.1 -v probing", "trie", "-a 255 trie", "-a 2 -v trie", "-q 8 -a 255 trie", "-q 1 -b 11 trie"]


def build_binary(*arguments):
    """Runs the command in this process, which a property test needs for its speed."""
    configure(parser := ArgumentParser())
    run_build_binary(parser.parse_args(prepared(list(map(str, arguments)))))


@pytest.mark.parametrize("order", [2, 3, 5])
@pytest.mark.parametrize("kind", KINDS)
def test_a_binary_has_the_very_bytes_of_kenlms_own(kind, order, peer, train_file, tmp_path):
    arpa = peer.arpa(train_file, order)
    run(peer.program("build_binary"), *kind.split(), arpa, tmp_path / "real")
    build_binary(*kind.split(), arpa, tmp_path / "ours")
    assert (tmp_path / "ours").read_bytes() == (tmp_path / "real").read_bytes()


WEIGHTS = st.integers(-40, -1).map(lambda eighths: eighths / 8)


@st.composite
def pruned_models(draw):
    """N-grams in any order that have their prefixes, as KenLM demands, but often lack their suffixes."""
    words = ["<s>", "</s>", "a", "b", "c", "d", *draw(st.sampled_from([[], ["<unk>"], ["<UNK>"]]))]
    order = draw(st.integers(2, 6))
    longest = draw(st.lists(st.lists(st.sampled_from(words), min_size=2, max_size=order), min_size=1, max_size=25))
    ngrams = {(word,) for word in words} | {tuple(each[:end]) for each in longest for end in range(2, len(each) + 1)}
    backoffs = st.one_of(st.just(0), WEIGHTS)
    return {ngram: (draw(WEIGHTS), draw(backoffs)) for ngram in draw(st.permutations(sorted(ngrams)))}


DIALECTS = [
    lambda arpa: arpa,
    lambda arpa: "\n" + arpa.replace("\n", "\r\n"),
    lambda arpa: "# A comment, as lmplz can write.\n" + arpa.replace("-5.0\t", "-5e0\t").replace("-0.5\t", "-.5\t"),
]


@pytest.mark.filterwarnings("ignore:.*lack <unk>")
@settings(max_examples=150)
@given(pruned_models(), st.sampled_from(DIALECTS), st.sampled_from(["-p 30 probing", "trie", "-q 3 -a 9 trie"]))
def test_real_kenlm_finds_the_same_scores_lengths_and_states(peer, folder, ngrams, dialect, kind):
    real = need_module("kenlm")
    (folder / "drawn.arpa").write_bytes(dialect(reference_arpa.spell(ngrams)).encode())
    run(peer.program("build_binary"), *kind.split(), folder / "drawn.arpa", folder / "drawn.real")
    build_binary(*kind.split(), folder / "drawn.arpa", folder / "drawn.ours")
    text = [[*before, *ngram, "c", "z"] for ngram in ngrams for before in ([], ["b"])]
    assert np.array_equal(trace(real, folder / "drawn.ours", text), trace(real, folder / "drawn.real", text))
    assert (folder / "drawn.ours").stat().st_size <= (folder / "drawn.real").stat().st_size or "probing" in kind


@given(pruned_models(), st.data(), st.sampled_from(["probing", "trie"]))
@pytest.mark.filterwarnings("ignore:.*lack <unk>")
def test_a_file_that_kenlm_refuses_for_its_missing_prefixes_is_written_rightly(folder, ngrams, data, kind):
    kept = {ngram: weights for ngram, weights in ngrams.items() if len(ngram) == 1 or data.draw(st.booleans())}
    kept = {tuple(word.replace("UNK", "unk") for word in ngram): weights for ngram, weights in kept.items()}
    (folder / "gaps.arpa").write_text(reference_arpa.spell(kept))
    build_binary(kind, folder / "gaps.arpa", folder / "gaps.bin")
    model, order = need_module("kenlm").Model(str(folder / "gaps.bin")), max(map(len, kept))
    for words in ([word for word in ngram if word.isalpha()] for ngram in ngrams):
        scores = [log10 for log10, _, _ in model.full_scores(" ".join(words))]
        assert scores == pytest.approx(reference_arpa.score(kept, order, words), abs=1e-5)


@pytest.mark.parametrize("format", ["probing", "trie"])
def test_a_model_is_written_straight_to_a_binary(format, model, model_file, held_out, tmp_path):
    model.export(tmp_path / "python", 4, format=format)
    cnlm("export", model_file, tmp_path / "command", "-o", 4, "--format", format)
    assert (tmp_path / "python").read_bytes() == (tmp_path / "command").read_bytes()
    model.export_arpa(tmp_path / "m.arpa", 4)
    real = need_module("kenlm")
    assert np.abs(trace(real, tmp_path / "python", held_out) - trace(real, tmp_path / "m.arpa", held_out)).max() < 1e-5


def test_a_quantised_export_is_no_larger_and_no_worse_than_kenlms(model, peer, held_out, tmp_path):
    for lm, text in ((model, held_out), (fitted(TOY), TOY)):
        lm.export_arpa(tmp_path / "m.arpa", 4)
        lm.export(tmp_path / "ours", 4, quantize=8)
        for flags in ("-q 8 trie", "-q 8 -a 255 trie"):
            run(peer.program("build_binary"), *flags.split(), tmp_path / "m.arpa", tmp_path / "real")
            assert (tmp_path / "ours").stat().st_size <= (tmp_path / "real").stat().st_size
            ours, theirs = (KenLMLanguageModel(tmp_path / name).sentence_perplexity(text) for name in ("ours", "real"))
            assert ours < 1.002 * theirs


def test_a_model_of_unigrams_becomes_one_that_kenlm_opens(tmp_path):
    ngrams = {("<s>",): (-99, 0), ("</s>",): (-1, 0), ("<unk>",): (-2, 0), ("a",): (-0.5, 0)}
    (tmp_path / "m.arpa").write_text(reference_arpa.spell(ngrams))
    for kind in ("probing", "trie", "-q 4 -a 8 trie"):
        build_binary(*kind.split(), tmp_path / "m.arpa", tmp_path / "m")
        assert need_module("kenlm").Model(str(tmp_path / "m")).score("a z") == -3.5


@pytest.mark.parametrize("kind", ["probing", "trie", "-v trie"])
def test_every_command_still_takes_what_build_binary_writes(kind, tmp_path):
    line = (SAMPLES / "text.txt").read_text().splitlines()[0]
    wanted = pytest.approx(kenlm.Model(SAMPLES / "model.arpa").score(line))
    command = [sys.executable, "-m", "nltk_cnlm", "build_binary", *kind.split(), SAMPLES / "model.arpa", "/dev/stdout"]
    run("sh", "-c", '"$@" | cat > m', "sh", *command, cwd=tmp_path)  # A pipe will do, as the file is written in order.
    cnlm("convert", "m", "converted", cwd=tmp_path)
    cnlm("build_binary", "trie", "converted", "again", cwd=tmp_path)
    assert [kenlm.Model(tmp_path / name).score(line) for name in ("m", "converted", "again")] == [wanted] * 3
    verified = cnlm("info", "m", "--verify", "--json", cwd=tmp_path)
    assert (json.loads(verified.stdout)["order"], "no checksums" in verified.stderr) == (4, True)
    if "-v" not in kind:
        cnlm("convert", "again", "again", "--memory", "1G", cwd=tmp_path)
        assert "format_version" in cnlm("info", "again", "--json", cwd=tmp_path).stdout
        mix([tmp_path / "m", tmp_path / "converted"]).export(tmp_path / "mixed", format="trie")
        assert kenlm.Model(tmp_path / "mixed").score(line) == pytest.approx(wanted.expected, abs=1e-4)


def test_build_binary_copies_a_trained_model_and_says_so(tmp_path):
    fitted(TOY, method="skipgram").save(tmp_path / "m")
    assert "cnlm export --format" in cnlm("build_binary", "m", "out", cwd=tmp_path).stderr
    assert (tmp_path / "out").read_bytes() == (tmp_path / "m").read_bytes()


def test_the_sizes_that_are_printed_are_those_of_the_files(peer, train_file, tmp_path):
    arpa = peer.arpa(train_file, 5)
    lines = cnlm("build_binary", arpa).stdout.splitlines()
    assert len(lines) == 5
    for size, _, *flags in map(str.split, lines):
        build_binary("-v", *flags, arpa, tmp_path / "m")
        assert f"{(tmp_path / 'm').stat().st_size / 1e6:.1f}" == size


def test_an_order_that_kenlm_does_not_usually_load_gets_a_warning(train, tmp_path):
    for order in (6, 7):
        arpa = cnlm("lmplz", "-o", order, "--discount_fallback", stdin=as_text(train[:50])).stdout
        printed = cnlm("build_binary", "/dev/stdin", tmp_path / "m", stdin=arpa).stderr
        assert ("KENLM_MAX_ORDER=7" in printed) == (order == 7)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("build_binary -q 8 ARPA out", "only a trie"),
        ("build_binary -b 8 trie ARPA out", "-b needs -q"),
        ("build_binary -q 26 trie ARPA out", "from 1 to 25"),
        ("build_binary -q 1 trie ARPA out", "from 2 to 25"),
        ("build_binary -p 1 ARPA out", "-p must be above 1"),
        ("build_binary -p nan ARPA out", "-p must be above 1"),
        ("build_binary -a -1 trie ARPA out", "-a must be at least 0"),
        ("export ARPA out --format probing --quantize 8", "only a trie"),
        ("export ARPA out --quantize 0", "from 2 to 25"),
        ("export ARPA out.gz --format trie", "compressed binary"),
        ("export ARPA out --prune 0 1", "--max-ngrams"),
        ("export ARPA out --max-ngrams 3", "each of which is an n-gram"),
        ("export ARPA out --format trie --memory 1M", "needs"),
    ],
)
def test_what_cannot_be_written_is_refused_by_name(command, cause, tmp_path):
    assert cause in cnlm_error(*command.replace("ARPA", str(SAMPLES / "model.arpa")).split(), cwd=tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_damaged_arpa_file_leaves_the_old_binary_alone(tmp_path):
    build_binary(SAMPLES / "model.arpa", tmp_path / "m")
    before = (tmp_path / "m").read_bytes()
    (tmp_path / "cut.arpa").write_bytes((SAMPLES / "model.arpa").read_bytes()[:-200])
    assert "cut.arpa: line" in cnlm_error("build_binary", "cut.arpa", "m", cwd=tmp_path)
    assert (tmp_path / "m").read_bytes() == before
