"""Pruned exports, as real kenlm and kaldilm read them."""

import itertools
import math
import re
import sys
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import TOY, as_text, cnlm, cnlm_error, corpora, fitted, listed_ngrams, mass_after, need_module, run

from nltk_cnlm import KenLMLanguageModel, kenlm


def perplexity(path, sentences):
    return KenLMLanguageModel(path).sentence_perplexity(sentences, include_unknown=False)


@given(corpora, st.sampled_from(["expected", "kn", "mkn"]), st.integers(1, 5), st.floats(0, 1))
def test_any_size_is_met_sums_to_1_and_has_the_parts_of_its_ngrams(folder, text, method, order, share):
    lm = fitted(text, order, method=method)
    lm.export_arpa(folder / "whole.arpa")
    whole, words = listed_ngrams(folder / "whole.arpa"), len(lm.words) + 1
    most = words + round(share * (len(whole) - words))
    lm.export_arpa(folder / "pruned.arpa", max_ngrams=most)
    pruned, model = listed_ngrams(folder / "pruned.arpa"), kenlm.Model(folder / "pruned.arpa")
    assert set(pruned) <= set(whole)
    assert len(pruned) == most or (len(pruned) < most and all(ngram in pruned for ngram in whole if len(ngram) == 2))
    assert all(ngram[1:] in pruned and ngram[:-1] in pruned for ngram in pruned if len(ngram) > 1)
    for context in [(), *(ngram for ngram in itertools.islice(whole, 0, None, 7) if "</s>" not in ngram)]:
        assert mass_after(kenlm, model, lm.words, context) == pytest.approx(1, abs=1e-5)
    if most == len(whole):
        assert pruned == pytest.approx(whole, abs=1e-6)


@given(corpora, st.lists(st.integers(0, 3), min_size=1, max_size=2).map(sorted))
def test_thresholds_keep_just_the_ngrams_that_are_common_enough(folder, text, thresholds):
    (lm := fitted(text, 3)).export_arpa(folder / "m.arpa", prune=[0, *thresholds])
    padded = [("<s>", *sentence, "</s>") for sentence in text]
    counts = Counter(each[i : i + n] for each in padded for n in (2, 3) for i in range(len(each) - n + 1))
    wanted = {ngram for ngram, count in counts.items() if count > thresholds[0 if len(ngram) == 2 else -1]}
    assert {ngram for ngram in listed_ngrams(folder / "m.arpa") if len(ngram) > 1} == wanted
    assert mass_after(kenlm, kenlm.Model(folder / "m.arpa"), lm.words, text[0][:2]) == pytest.approx(1, abs=1e-5)


def test_it_beats_lmplz_at_the_same_size_and_loads_elsewhere(peer, ptb, tmp_path):
    train, test = ptb["train"][:10_000], ptb["valid"][:1000]
    (tmp_path / "text").write_text(as_text(train))
    flags = ["-o", 4, "-S", "100M", "-T", tmp_path, "--text", tmp_path / "text", "--prune", 0, 1, 1]
    run(peer.program("lmplz"), *flags, "--arpa", tmp_path / "theirs.arpa")
    size = len(listed_ngrams(tmp_path / "theirs.arpa"))
    cnlm("train", tmp_path / "text", "--model", tmp_path / "model")
    (tmp_path / "dev").write_text(as_text(test))
    ours = tmp_path / "ours.arpa"
    printed = cnlm("export", tmp_path / "model", ours, "-o", 4, "--max-ngrams", size, "--dev", tmp_path / "dev").stdout
    assert len(listed_ngrams(ours)) == size
    assert perplexity(ours, test) < 0.99 * perplexity(tmp_path / "theirs.arpa", test)
    assert f"{perplexity(ours, test):.2f} as ARPA" in printed
    fewer_words = ["-o", 2, "--prune", 1, "--dev", tmp_path / "dev"]
    assert "whose words were pruned" in cnlm("export", tmp_path / "model", tmp_path / "few.arpa", *fewer_words).stdout

    real, words = need_module("kenlm"), KenLMLanguageModel(ours).words
    run(peer.program("build_binary"), "trie", ours, tmp_path / "trie")
    cnlm("convert", ours, tmp_path / "fast")
    assert mass_after(real, real.Model(str(tmp_path / "trie")), words, ["in", "the"]) == pytest.approx(1, abs=1e-5)
    assert math.isclose(perplexity(tmp_path / "fast", test), perplexity(tmp_path / "trie", test), rel_tol=1e-5)
    need_module("kaldilm")
    graph = run(sys.executable, "-m", "kaldilm", "--max-order=4", ours)
    assert len(graph.stdout.splitlines()) > size - 5
    assert "[W]" not in graph.stderr


def test_prune_is_lmplz_s_for_the_same_method(peer, train_file, tmp_path):
    flags = ["-o", 3, "-S", "100M", "-T", tmp_path, "--text", train_file, "--prune", 0, 1, 2]
    run(peer.program("lmplz"), *flags, "--arpa", tmp_path / "theirs.arpa")
    cnlm("train", train_file, "--model", tmp_path / "model", "--method", "mkn")
    cnlm("export", tmp_path / "model", tmp_path / "ours.arpa", "-o", 3, "--prune", 0, 1, 2)
    assert listed_ngrams(tmp_path / "ours.arpa") == pytest.approx(listed_ngrams(tmp_path / "theirs.arpa"), abs=2e-3)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--max-ngrams", 5], "has 11 words.*--vocabulary"),
        (["--max-ngrams", 0], "at least 1"),
        (["--max-ngrams", 20, "--prune", 0], "not allowed with"),
        (["--prune", 0, 0, 1, 1], "the order is 3"),
        (["--prune", 1, 0], "must not fall"),
        (["--prune", "1e-8"], "takes counts"),
        (["--dev", "missing"], "missing"),
    ],
)
def test_bad_pruning_gets_one_line_and_leaves_the_old_file(flags, message, tmp_path):
    (lm := fitted(TOY, 3)).save(tmp_path / "model")
    lm.export_arpa(tmp_path / "m.arpa")
    before = (tmp_path / "m.arpa").read_bytes()
    assert re.search(message, cnlm_error("export", tmp_path / "model", tmp_path / "m.arpa", *flags))
    assert (tmp_path / "m.arpa").read_bytes() == before
