"""The skipgram method against brute force, and on real text."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference_skipgram import CLASS, Skipgram
from support import TOY, as_text, cnlm, contexts, corpora, file_bytes, fitted, orders, score_sentences

from nltk_cnlm import CNLanguageModel, compare


def brute_force(lm, text, order, least_count=1):
    return Skipgram(file_bytes(lm), lm._model.words_by_id, text, order, least_count)


def masked(lm, context):
    return lm.vocab.lookup(context)


@pytest.mark.filterwarnings("ignore:about .* of the dev text is copied")
@given(corpora, contexts, orders, st.sampled_from([0, 2, 4]), st.sampled_from([0, 6, 21]), st.sampled_from([0, 3, 32]))
def test_learned_equals_brute_force(text, context, order, classes, patterns, window):
    lm = CNLanguageModel(order, method="skipgram", classes=classes, patterns=patterns, window=window)
    lm.fit(text, dev=[sentence[::-1] for sentence in text] + text)  # So that the weights are far from their prior.
    model = brute_force(lm, text, order)
    for history in (masked(lm, context), ("<s>", *text[0])):
        assert lm.distribution(history) == pytest.approx([model.lattice(word, history) for word in lm.words], rel=2e-3)
        assert lm.distribution(history).sum() == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("backoff", ["ngram", "limited", "full"])
@given(corpora, contexts, st.sampled_from([2, 4, 5]), st.sampled_from([1, 2]))
def test_the_published_strategies_equal_their_formulas(backoff, text, context, order, least_count):
    lm = fitted(text, order, method="skipgram", backoff=backoff, min_pattern_count=least_count)
    model = brute_force(lm, text, order, least_count)
    for history in (masked(lm, context), ("<s>", *text[0])):
        wanted = [model.published(backoff, word, history) for word in lm.words]
        assert lm.distribution(history) == pytest.approx(wanted, rel=2e-3)
        assert sum(wanted) < 1 if backoff == "limited" else lm.distribution(history).sum() == pytest.approx(1, abs=1e-6)


def test_clustering_finds_the_classes_that_made_the_text():
    generator = random.Random(0)
    kinds = [[f"{kind}{i}" for i in range(8)] for kind in "dnv"]
    text = [[generator.choice(kinds[kind]) for kind in (0, 1, 2, 0, 1)] for _ in range(600)]
    symbols = brute_force(fitted(text, method="skipgram", classes=6), text, None).symbols
    found = [{symbols[word][CLASS] for word in words} for words in kinds]
    assert len(set.union(*found)) == sum(map(len, found))  # No class mixes two kinds.


def test_the_treebank_is_fifteen_percent_below_kenlm(ptb):
    assert fitted(ptb["train"], method="skipgram").sentence_perplexity(ptb["test"]) <= 0.85 * 141.19


def test_more_patterns_cost_bytes_and_gain_accuracy(train, held_out):
    small, large = (fitted(train, method="skipgram", patterns=n) for n in (1, 12))
    assert len(file_bytes(small)) < len(file_bytes(large))
    assert small.sentence_perplexity(held_out) > large.sentence_perplexity(held_out)


def test_running_text_and_single_words_score_alike(train, held_out):
    lm = fitted(train, method="skipgram")
    tokens = [token for sentence in held_out for token in sentence]
    log10s, _ = score_sentences(lm, [tokens])
    assert len(tokens) > 4096
    for i in range(0, len(tokens), 29):
        assert 10 ** log10s[i] == pytest.approx(lm.score(tokens[i], ["<s>", *tokens[:i]][-300:]), rel=1e-9)


def test_rare_words_become_unknown(tmp_path):
    flags = ["--method", "skipgram", "--backoff", "full", "--min-word-count", 3]
    cnlm("train", "-", "--model", tmp_path / "m", *flags, stdin=as_text(TOY))
    lm = CNLanguageModel.load(tmp_path / "m")
    assert (set(lm.words), lm.order) == ({"<UNK>", "</s>", "the", "cat"}, 4)


def test_compare_shows_that_limited_loses_mass(train, held_out, monkeypatch):
    monkeypatch.setenv("PATH", "")
    report = compare(train[:500], held_out, methods=["skipgram:backoff=limited", "skipgram:backoff=full"])
    assert report["models"][1]["mass"] < 0.95
    assert report["models"][2]["mass"] == pytest.approx(1)


def test_what_cannot_be_done_is_explained(tmp_path):
    with pytest.raises(ValueError, match="only contiguous n-grams"):
        fitted(TOY, 3, method="skipgram").export_arpa(tmp_path / "m.arpa")
    with pytest.raises(ValueError, match="order of at most 6"):
        fitted(TOY, 7, method="skipgram", backoff="full")
