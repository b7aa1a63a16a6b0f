"""Tests the features of characters, and those that tuning makes from a model's own training text."""

import json
import math
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import TOY, as_text, cnlm, corpora, fitted

from nltk_cnlm import CNLanguageModel, Tokenizer, kenlm, rescore, tune_weights
from nltk_cnlm._rescoring import features

pytestmark = pytest.mark.filterwarnings("ignore:.*(even after tuning|unknown to the model|some hypotheses)")
FROM_TEXT = {"model0.spelling", "model0.neighbours"}


def values_of(name, model, texts, folder):
    """Returns one feature of each text, as the hypotheses of one segment."""
    (folder / "weights").write_text(json.dumps({"weights": {name: 1}}))
    [segment] = rescore(model, [[(text, 0) for text in texts]], weights=folder / "weights")
    totals = {each.text: each.total for each in segment}
    return [totals[text] for text in texts]


def tuned_names(models):
    segments = [[("the cat sat on the mat", 0), ("the cat sat on a dog", -1)]] * 2
    return set(tune_weights(models, segments, ["the cat sat on a dog"] * 2).weights)


def test_characters_are_counted_as_a_reader_sees_them(tmp_path):
    texts = ["the cat's café", "the  cat &apos;s cafe\u0301", "<s> th@@ e cat's caf@@ é </s>", "▁the ▁cat 's ▁café"]
    assert values_of("characters", fitted(TOY), texts, tmp_path) == [12] * 4


@pytest.mark.parametrize("layout", ["fast", "compact"])
def test_spelling_is_the_score_of_a_character_model_of_the_same_text(layout, train, held_out, tmp_path):
    (tmp_path / "text").write_text(as_text(train[:300]))
    cnlm("train", "text", "--model", "characters", "--tokenizer", "char", cwd=tmp_path)
    characters, texts = kenlm.Model(tmp_path / "characters"), [" ".join(words) for words in held_out[:5]]
    wanted = [characters.score(" ".join(Tokenizer("char")(text))) for text in texts]
    assert values_of("model0.spelling", fitted(train[:300], layout=layout), texts, tmp_path) == pytest.approx(wanted)


def ngrams(words, longest):
    return [tuple(words[i : i + n]) for n in range(1, longest + 1) for i in range(len(words) - n + 1)]


def supports_by_definition(text, hypotheses):
    """Scores hypotheses as docs/rescoring.md defines, for a text so short that every sentence is a neighbour."""
    terms = [set(ngrams(words, 2)) for words in text]
    weights = {term: math.log((len(text) + 1) / n) for term, n in Counter(t for each in terms for t in each).items()}
    counts = Counter(term for words in hypotheses for term in set(ngrams(words, 2)) if term in weights)
    query = {term: weights[term] * count for term, count in counts.items()}
    cosines = [
        sum(query.get(term, 0) * weights[term] for term in each)
        / (math.hypot(*query.values()) * math.hypot(*map(weights.get, each)) or 1)
        for each in terms
    ]

    def support(ngram):
        return max(
            (cosine for words, cosine in zip(text, cosines, strict=True) if ngram in ngrams(words, 3)), default=0
        )

    return [sum(map(support, ngrams(words, 3))) for words in hypotheses]


@given(text=corpora, hypotheses=st.lists(st.lists(st.sampled_from("aabcdz"), max_size=7), min_size=1, max_size=4))
def test_neighbours_follow_their_definition(text, hypotheses, tmp_path):
    found = values_of("model0.neighbours", fitted(text[:20]), list(map(" ".join, hypotheses)), tmp_path)
    assert found == pytest.approx(supports_by_definition(text[:20], hypotheses))


def test_features_from_the_text_are_tuned_only_where_they_are_new_and_cheap(tmp_path, monkeypatch):
    words = fitted(TOY)
    words.export_arpa(tmp_path / "arpa", 3)
    characters = CNLanguageModel(tokenizer="char")
    characters.fit(map(Tokenizer("char"), as_text(TOY).splitlines()))
    assert tuned_names(words) >= {"characters", *FROM_TEXT}
    assert tuned_names([words, characters]) & FROM_TEXT == {"model0.neighbours"}
    assert "model1.spelling" not in tuned_names([words, fitted(TOY, method="mkn")])
    assert "model1.spelling" in tuned_names([words, fitted(TOY[1:])])
    for model in (tmp_path / "arpa", characters):
        assert not tuned_names(model) & FROM_TEXT
    with pytest.raises(ValueError, match=r"a weight for 'model0\.spelling'"):
        values_of("model0.spelling", tmp_path / "arpa", ["the cat"], tmp_path)
    monkeypatch.setattr(features, "_MOST_TOKENS_OF_TEXT", 10)
    assert not tuned_names(words) & FROM_TEXT
    assert values_of("model0.spelling", words, ["the cat"], tmp_path)[0] < 0


def test_spelling_prefers_a_likely_new_word(model, held_out):
    """Each segment has an unknown word as it is and backwards, which a model of words cannot tell apart."""
    segments, references = [], []
    for words in held_out:
        if new := next((word for word in words if word not in model.vocab and word.isalpha() and len(word) > 4), None):
            references.append(" ".join(words))
            segments.append([(" ".join(word[::-1] if word == new else word for word in words), 0), (references[-1], 0)])
    tuned = tune_weights(model, segments, references, metric="wer")
    assert tuned.cross_validated < 0.2 * tuned.before
