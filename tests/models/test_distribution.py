"""distribution, top_k and generate go by the contexts' followers, and must agree with scoring every word."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import contexts, corpora, fitted, orders

from nltk_cnlm import _core

SETTINGS = [
    {"method": "expected"},
    {"method": "kn"},
    {"method": "skipgram"},
    {"method": "skipgram", "patterns": 21, "window": 3},
    {"method": "skipgram", "patterns": 9, "min_pattern_count": 2},
    {"method": "skipgram", "classes": 0},
    {"method": "skipgram", "backoff": "full"},
    {"method": "skipgram", "backoff": "limited"},
]


def assert_as_word_by_word(lm, context):
    assert lm.distribution(context) == pytest.approx([lm.score(word, context) for word in lm.words], rel=1e-9, abs=0)


@given(corpora, st.lists(contexts, min_size=1, max_size=4), orders, st.sampled_from(SETTINGS))
def test_on_any_small_text(text, histories, order, settings):
    lm = fitted(text, order, layout="compact", **settings)
    for history in [*histories, ["<s>", *text[0][:-1]], [*text[0], "</s>"]]:
        assert_as_word_by_word(lm, history)


@pytest.mark.parametrize("settings", SETTINGS[:5], ids=str)
def test_on_real_text(settings, train, held_out):
    lm = fitted(train[:1200], layout="compact", **settings)
    for words in (["the"], ["of", "the"], train[7][:9], held_out[0], held_out[3][:5], [*held_out[1], *held_out[1][:4]]):
        assert_as_word_by_word(lm, ["<s>", *words])


def test_before_and_after_the_bigrams_are_listed():
    """With few words and much text, the first calls try every word instead."""
    generator = random.Random(1)
    lm = fitted([generator.choices("abcdefg", range(1, 8), k=30) for _ in range(400)], layout="compact")
    for _ in range(12):
        assert_as_word_by_word(lm, generator.choices("abcdefgz", k=4))


@given(
    st.lists(st.sampled_from([0, 0.125, 0.25, 0.5, 3]), min_size=1, max_size=60), st.integers(0, 70), st.floats(0, 1)
)
def test_words_are_chosen_as_numpy_would(values, count, share):
    values = np.array(values, float)
    assert _core.likeliest(values, count) == np.argsort(-values, kind="stable")[:count].tolist()
    assert _core.place_of_share(values, share) == np.searchsorted(values.cumsum(), share * values.sum())
