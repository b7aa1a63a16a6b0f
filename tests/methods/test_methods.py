"""The closed-form and learned methods against brute force, and against what every method must do."""

import math

import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st
from support import NORMALIZED, TOY, contexts, corpora, file_bytes, fitted, orders, score_sentences

from nltk_cnlm import CNLanguageModel

AWKWARD = {
    "one word": [["a"]],
    "one sentence repeated": [["a", "b", "c"]] * 500,
    "one token repeated": [["a"] * 700],
    "no word repeated": [[f"w{i}" for i in range(300)]],
    "characters": [list("abracadabra"), list("a banana")] * 3,
}


@given(corpora, contexts, orders)
def test_counts_equal_brute_force(text, context, order):
    lm, counts = fitted(text, order, method="kn"), reference.Counts(text, order)
    for start in range(len(context)):
        assert dict(lm.counts[context[start:]]) == counts.raw.get(context[start:], {})
    assert dict(lm.counts.unigrams) == {**counts.raw[()], "<s>": len(text)}
    for length in (2, 3):
        wanted = {key: value for key, value in counts.raw.items() if len(key) == length - 1}
        assert {key: dict(value) for key, value in lm.counts[length].items()} == wanted
        assert lm.counts[length].N() == sum(value.total() for value in wanted.values())
    assert lm.counts.N() == len(text) + sum(value.total() for value in counts.raw.values())


@given(corpora, contexts, orders)
def test_kn_equals_brute_force(text, context, order):
    lm, counts = fitted(text, order, method="kn"), reference.Counts(text, order)
    wanted = [
        reference.kneser_ney(counts, word, context, lambda depth: [reference.plain_discount(counts, depth)] * 3)
        for word in lm.words
    ]
    assert lm.distribution(context) == pytest.approx(wanted, rel=1e-5)


@given(corpora, contexts, orders, st.lists(st.floats(0.1, 0.9), min_size=42, max_size=42))
def test_mkn_with_given_discounts_equals_brute_force(text, context, order, shares):
    discounts = np.reshape(shares, (14, 3)) * [1, 2, 3]
    lm, counts = fitted(text, order, method="mkn", discounts=discounts), reference.Counts(text, order)
    for word in lm.words:
        wanted = reference.kneser_ney(counts, word, context, discounts.__getitem__)
        assert lm.score(word, context) == pytest.approx(wanted, rel=1e-5)


@given(corpora, contexts, orders)
def test_expected_equals_brute_force(text, context, order):
    lm, counts = fitted(text, order), reference.Counts(text, order)
    section = reference.Section(file_bytes(lm), "method")
    assert section.array("S1").tobytes() == b"expected"
    weights = section.array("8f4").reshape(10, 8, 8)
    wanted = [reference.expected(counts, word, context, weights) for word in lm.words]
    assert lm.distribution(context) == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize("method", NORMALIZED)
@given(corpora, contexts, orders)
def test_sums_to_one_on_random_corpora(method, text, context, order):
    lm = fitted(text, order, method=method, **NORMALIZED[method])
    for history in (context, (), ("<s>", *text[0]), tuple(text[0]) * 200):
        scores = [lm.score(word, history) for word in lm.words]
        assert math.fsum(scores) == pytest.approx(1, abs=1e-6)
        assert min(scores) > 0
        in_single_precision = 2e-5 if method == "skipgram" else 6e-8
        assert lm.distribution(history) == pytest.approx(
            scores, rel=in_single_precision if lm.layout == "fast" else 1e-9
        )


@pytest.mark.parametrize("method", NORMALIZED)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_corpora_just_work(method, name):
    text = AWKWARD[name]
    lm = fitted(text, method=method, **NORMALIZED[method])
    for context in ([], ["<s>"], text[0], ["unseen"]):
        assert lm.distribution(context).sum() == pytest.approx(1, abs=1e-6)
    assert 1 <= lm.sentence_perplexity(text[:1]) < lm.sentence_perplexity([["unseen", *text[0][:3]]]) < math.inf


@pytest.mark.parametrize("method", NORMALIZED)
def test_the_model_is_the_same_on_any_number_of_threads(method, ptb):
    text = ptb["train"][:7000]
    one, three = (file_bytes(fitted(text, method=method, threads=n, **NORMALIZED[method])) for n in (1, 3))
    assert one == three


def test_context_is_unbounded():
    middle = [f"m{i}" for i in range(200)]
    lm = fitted([["a", *middle, "x"], ["b", *middle, "y"]] * 2, method="kn")
    assert lm.score("x", ["a", *middle]) > 2 * lm.score("x", ["b", *middle])


def test_a_line_longer_than_a_window_scores_as_its_tokens_do(train):
    tokens = [token for sentence in train[:450] for token in sentence]
    lm = fitted([tokens[:6000]])
    log10s, _ = score_sentences(lm, [tokens])
    for i in range(0, len(tokens), 37):
        assert 10 ** log10s[i] == pytest.approx(lm.score(tokens[i], ["<s>", *tokens[:i]][-300:]), rel=1e-9)


def test_expected_beats_kneser_ney_on_the_treebank(ptb):
    def perplexity(*args, **settings):
        return fitted(ptb["train"], *args, **settings).sentence_perplexity(ptb["test"])

    # What lmplz's models score.
    assert perplexity(5, method="mkn") == pytest.approx(141.19, abs=0.02)
    assert perplexity(10, method="mkn") == pytest.approx(140.76, abs=0.02)
    assert perplexity() <= 138.5


def test_dev_text_adapts_the_smoothing(train, ptb):
    dev, test = ([sentence[::-1] for sentence in part] for part in (ptb["valid"][:500], ptb["valid"][500:900]))
    adapted = CNLanguageModel()
    adapted.fit(train, dev=dev)
    assert adapted.sentence_perplexity(test) < 0.8 * fitted(train).sentence_perplexity(test)
    with pytest.warns(UserWarning, match="now fitted without"):
        adapted.fit(TOY)


@pytest.mark.parametrize(
    ("settings", "error", "message"),
    [
        ({"method": "knn"}, ValueError, "choose from expected"),
        ({"order": 0}, ValueError, "at least 1"),
        ({"order": "3"}, TypeError, "whole number"),
        ({"discount": 0.1}, TypeError, "no option 'discount'"),
        ({"method": "mkn", "discounts": [[1.5, 1, 1]]}, ValueError, "D1 must be"),
        ({"method": "mkn", "discounts": [0.5, 1, 1]}, TypeError, "sequence"),
        ({"threads": 0}, ValueError, "threads"),
        ({"vocabulary": ["a"]}, TypeError, "Vocabulary"),
        ({"tokenizer": "bpe"}, ValueError, "choose from whitespace"),
    ],
)
def test_bad_settings_are_named(settings, error, message):
    with pytest.raises(error, match=message):
        fitted(TOY, **settings)
