"""Exporting models that have no text: listing their n-grams, pruning them, and keeping only some words."""

import gzip
import itertools
import shutil
from collections import Counter

import pytest
import reference_arpa
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, TOY, as_text, cnlm, cnlm_error, corpora, fitted, mass_after, need_module, run

from nltk_cnlm import KenLMLanguageModel, kenlm, mix

SAMPLES = ROOT / "tests" / "kenlm_files"


def read(path):
    return reference_arpa.parse(path.read_text("utf-8"))


def assert_same_ngrams(ngrams, wanted, tolerance=1e-6):
    assert ngrams.keys() == wanted.keys()
    assert max(abs(a - b) for ngram in wanted for a, b in zip(ngrams[ngram], wanted[ngram], strict=True)) < tolerance


def perplexity(path, sentences):
    return KenLMLanguageModel(path).sentence_perplexity(sentences, include_unknown=False)


@pytest.mark.parametrize("kind", ["arpa", "converted", "probing", "trie", "-a 255 trie"])
def test_every_kind_of_file_gives_its_arpa_back(kind, peer, train, tmp_path):
    (tmp_path / "listing.txt").write_text(as_text(train[:600]))
    arpa = peer.arpa(tmp_path / "listing.txt", 4)
    if kind == "arpa":
        (tmp_path / "m").write_bytes(gzip.compress(arpa.read_bytes(), 1))
    elif kind == "converted":
        cnlm("convert", arpa, tmp_path / "m")
    else:
        run(peer.program("build_binary"), *kind.split(), arpa, tmp_path / "m")
    cnlm("export", tmp_path / "m", tmp_path / "back.arpa")
    assert_same_ngrams(read(tmp_path / "back.arpa"), read(arpa))
    KenLMLanguageModel(tmp_path / "m").export(tmp_path / "python.arpa")
    assert (tmp_path / "python.arpa").read_bytes() == (tmp_path / "back.arpa").read_bytes()


@pytest.mark.parametrize("path", [*sorted(SAMPLES.glob("*.bin")), ROOT / "tests/format_2/backoff.cnlm"], ids=str)
def test_an_exported_file_scores_as_its_source_does(path, tmp_path):
    KenLMLanguageModel(path).export(tmp_path / "m.arpa")
    source, exported = kenlm.Model(path), kenlm.Model(tmp_path / "m.arpa")
    for line in [*(SAMPLES / "text.txt").read_text().splitlines(), "cat zebra the the"]:
        assert list(exported.full_scores(line)) == list(source.full_scores(line))


def test_a_model_is_exported_as_it_was_opened_even_if_its_file_has_changed(tmp_path):
    lm = KenLMLanguageModel(shutil.copy(SAMPLES / "model.arpa", tmp_path / "m.arpa"))
    fitted(TOY, 2).export_arpa(tmp_path / "m.arpa")
    lm.export(tmp_path / "out.arpa")
    assert_same_ngrams(read(tmp_path / "out.arpa"), read(SAMPLES / "model.arpa"))


@pytest.mark.parametrize("unknown", [[], ["<UNK>"]])
def test_arpa_keeps_its_own_unknown_word_its_bytes_and_its_infinities(unknown, tmp_path):
    ngrams = {(word,): (-1.25, -0.5) for word in [*unknown, "<s>", "</s>", "caf\xe9", "a\vb"]}
    ngrams |= {("<s>", "caf\xe9"): (float("-inf"), 0), ("a\vb", "</s>"): (-1e-20, 0)}
    (tmp_path / "m.arpa").write_text(reference_arpa.spell(ngrams), "latin-1")
    cnlm("export", tmp_path / "m.arpa", tmp_path / "out.arpa")
    written = (tmp_path / "out.arpa").read_text("latin-1")
    assert reference_arpa.parse(written) == ngrams
    assert f"ngram 1={4 + len(unknown)}\n" in written


def test_a_binary_without_words_cannot_be_exported(tmp_path):
    cnlm("build_binary", "-v", "trie", SAMPLES / "model.arpa", tmp_path / "m")
    assert "without build_binary's -v" in cnlm_error("export", "m", "out", cwd=tmp_path)


@given(corpora, st.sampled_from(["arpa", "trie", "probing", "mixture"]), st.integers(1, 5), st.floats(0, 1))
def test_any_size_is_met_without_the_text_and_sums_to_1(tmp_path_factory, text, kind, order, share):
    folder, lm = tmp_path_factory.mktemp("pruning"), fitted(text, order, method="mkn")
    if kind == "mixture":
        source = mix([lm, fitted([["a", "e"], ["e", "b", "a"]], 2)])
    else:
        lm.export(folder / "source", format=kind)
        source = KenLMLanguageModel(folder / "source")
    source.export(folder / "whole.arpa")
    whole, words = read(folder / "whole.arpa"), len(source.words) + 1
    most = words + round(share * (len(whole) - words))
    source.export(folder / "pruned.arpa", max_ngrams=most)
    pruned, model = read(folder / "pruned.arpa"), kenlm.Model(folder / "pruned.arpa")
    assert len(pruned) == most
    assert all(ngram in whole and ngram[1:] in pruned and ngram[:-1] in pruned for ngram in pruned if len(ngram) > 1)
    for context in [(), *(ngram for ngram in itertools.islice(whole, 0, None, 3) if "</s>" not in ngram)]:
        assert mass_after(kenlm, model, source.words, context) == pytest.approx(1, abs=1e-5)
    if most == len(whole):
        assert_same_ngrams(pruned, whole)


@pytest.mark.parametrize("thresholds", ["0 0 1", "0 1 1", "0 2 2"])
def test_pruning_without_the_text_is_as_good_as_lmplzs_with_it(thresholds, peer, train_file, held_out, tmp_path):
    flags = ["-o", 5, "-S", "100M", "-T", tmp_path, "--text", train_file, "--prune", *thresholds.split()]
    (tmp_path / "real.arpa").write_text(run(peer.program("lmplz"), *flags).stdout)
    size = len(read(tmp_path / "real.arpa"))
    cnlm("export", peer.arpa(train_file, 5), tmp_path / "ours.arpa", "--max-ngrams", size)
    assert perplexity(tmp_path / "ours.arpa", held_out) < 1.02 * perplexity(tmp_path / "real.arpa", held_out)
    need_module("kenlm").Model(str(tmp_path / "ours.arpa"))


def test_a_lower_order_is_weighed_again_rather_than_cut_off(peer, train_file, held_out, tmp_path):
    printed = cnlm("export", peer.arpa(train_file, 5), tmp_path / "m.arpa", "-o", 2, "--dev", train_file).stdout
    assert "as ARPA" in printed
    assert read(tmp_path / "m.arpa").keys() == read(peer.arpa(train_file, 2)).keys()
    assert perplexity(tmp_path / "m.arpa", held_out) < 1.02 * perplexity(peer.arpa(train_file, 2), held_out)


@given(corpora, st.sets(st.sampled_from("abcdz"), min_size=1), st.sampled_from(["trained", "trie", "mixture"]))
@pytest.mark.filterwarnings("ignore:the model has none of the words")
def test_a_vocabulary_keeps_just_its_ngrams_with_their_weights(tmp_path_factory, text, words, kind):
    folder, lm = tmp_path_factory.mktemp("vocabulary"), fitted([*text, ["<tag>", "a"]], 3)
    if kind == "trie":
        lm.export(folder / "source", format="trie")
    source = {"trained": lambda: lm, "mixture": lambda: mix([lm, fitted(TOY, 2)])}.get(
        kind, lambda: KenLMLanguageModel(folder / "source")
    )()
    source.export(folder / "whole.arpa")
    source.export(folder / "kept.arpa", vocabulary=words)
    allowed = {*words, "<s>", "</s>", "<unk>"}
    wanted = {ngram: weights for ngram, weights in read(folder / "whole.arpa").items() if set(ngram) <= allowed}
    assert read(folder / "kept.arpa") == wanted


@pytest.mark.parametrize("count", [10, 200])
def test_pruning_a_filtered_model_keeps_its_scores_and_its_mass(count, peer, train_file, train, tmp_path):
    words = [word for word, _ in Counter(itertools.chain(*train)).most_common(count)]
    source = KenLMLanguageModel(peer.arpa(train_file, 3))
    source.export(tmp_path / "whole.arpa", vocabulary=words)
    whole = read(tmp_path / "whole.arpa")
    source.export(tmp_path / "pruned.arpa", vocabulary=words, max_ngrams=len(whole) - 1)
    pruned = read(tmp_path / "pruned.arpa")
    assert_same_ngrams(pruned, {ngram: whole[ngram] for ngram in pruned}, tolerance=0.02)
    source.export(tmp_path / "pruned.arpa", vocabulary=words, max_ngrams=len(whole) // 2)
    text = [[word for word in sentence if word in words] for sentence in train[:200]]
    before, after = (perplexity(tmp_path / name, text) for name in ("whole.arpa", "pruned.arpa"))
    assert after == pytest.approx(before, rel=0.2)
    assert KenLMLanguageModel(tmp_path / "pruned.arpa").distribution(["of"]).sum() < 0.9


def test_a_probability_above_1_is_never_written(tmp_path):
    ngrams = {(word,): (-0.9, 0.95) for word in ("<s>", "</s>", "<unk>", "a", "c")}
    (tmp_path / "m.arpa").write_text(reference_arpa.spell(ngrams | {("<s>", "a"): (-1, 0), ("<s>", "a", "c"): (-1, 0)}))
    cnlm("export", "m.arpa", "out.arpa", "--max-ngrams", 100, cwd=tmp_path)
    assert read(tmp_path / "out.arpa")["a", "c"] == (0, 0)


@pytest.mark.parametrize(("line", "length"), [("-2\ta\n", 1), ("-2\ta b\n", 2)])
def test_a_trie_with_a_repeated_entry_is_refused_rather_than_changed(line, length, peer, tmp_path):
    arpa = reference_arpa.spell(
        {(word,): (-1, 0) for word in ("<s>", "</s>", "<unk>", "a", "b")} | {("a", "b"): (-1, 0)}
    )
    arpa = arpa.replace(f"{length}-grams:\n", f"{length}-grams:\n{line}")
    (tmp_path / "m.arpa").write_text(arpa.replace("1=5", "1=6") if length == 1 else arpa.replace("2=1", "2=2"))
    run(peer.program("build_binary"), "trie", tmp_path / "m.arpa", tmp_path / "m")
    assert "twice" in cnlm_error("convert", "m", "out", cwd=tmp_path)


def test_a_vocabulary_file_combines_with_pruning_and_a_budget(model_file, train, tmp_path):
    words = sorted({word for sentence in train[:100] for word in sentence})
    (tmp_path / "words").write_text("".join(f"{word} {number}\n" for number, word in enumerate(words)))
    flags = ["--vocabulary", "words", "--max-ngrams", 3000, "--format", "trie", "--memory", "200M", "--temp-dir", "."]
    cnlm("export", model_file, "m", "-o", 3, *flags, cwd=tmp_path)
    cnlm("export", "m", "m.arpa", cwd=tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["m", "m.arpa", "words"]
    assert len(read(tmp_path / "m.arpa")) == 3000
    assert sorted(KenLMLanguageModel(tmp_path / "m").words[2:]) == words
    (tmp_path / "words").write_text("ZEBRA\n")
    assert "none of the words" in cnlm("export", "m", "m.arpa", "--vocabulary", "words", cwd=tmp_path).stderr


@pytest.mark.parametrize("mode", ["single", "union"])
def test_filter_keeps_what_the_real_one_does(mode, peer, train, held_out, tmp_path):
    (tmp_path / "tagged.txt").write_text(as_text([*train[:800], ["the", "<tag>", "company"]]))
    arpa, words = peer.arpa(tmp_path / "tagged.txt", 4), as_text(held_out).replace(" the ", "\tthe \r")
    (tmp_path / "words").write_text(words)
    run(peer.program("filter"), mode, "threads:1", f"model:{arpa}", tmp_path / "real", stdin=words)
    cnlm("filter", mode, "arpa", "threads:2", f"model:{arpa}", tmp_path / "ours", stdin=words)
    assert_same_ngrams(read(tmp_path / "ours"), read(tmp_path / "real"))
    assert ("<tag>", "company") in read(tmp_path / "ours")
    assert 1000 < len(read(tmp_path / "ours")) < len(read(arpa)) / 2
    cnlm("filter", mode, "vocab:words", "other", stdin=arpa.read_bytes(), cwd=tmp_path)
    assert (tmp_path / "other").read_bytes() == (tmp_path / "ours").read_bytes()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        *((f"{word} union model:ARPA out", f"`{word}` is not") for word in ("copy", "multiple", "phrase", "raw")),
        ("single context model:ARPA out", "`context` is not"),
        ("model:ARPA out", "a mode and two files"),
        ("singel model:ARPA out", "cannot read 'singel'"),
        ("single lm:ARPA out", "write model: or vocab:"),
        ("single model:ARPA ARPA", "also an input"),
        ("single vocab:ARPA out", "are the arguments swapped"),
    ],
)
def test_filter_refuses_the_rest_by_name(command, cause, tmp_path):
    arguments = command.replace("ARPA", str(SAMPLES / "model.arpa")).split()
    assert cause in cnlm_error("filter", *arguments, stdin="the cat\n", cwd=tmp_path)
    assert not list(tmp_path.iterdir())
