"""Tests CNLanguageModel as users of nltk.lm call it."""

import copy
import math
import pickle
import random
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from nltk.lm import MLE, Vocabulary
from nltk.lm.api import LanguageModel
from nltk.lm.preprocessing import pad_both_ends, padded_everygram_pipeline, padded_everygrams
from nltk.util import everygrams, ngrams
from support import TOY, contexts, corpora, file_bytes, fitted

from nltk_cnlm import CNLanguageModel


def same_scores(one, other):
    contexts = [[], ["<s>"], *(["<s>", *sentence[:n]] for sentence in TOY for n in (1, 4))]
    return one.words == other.words and all((one.distribution(c) == other.distribution(c)).all() for c in contexts)


def through_pipeline(text, order=3, **settings):
    lm = CNLanguageModel(**settings)
    lm.fit(*padded_everygram_pipeline(order, text))
    return lm


@given(corpora, st.integers(1, 6))
def test_every_form_of_text_gives_the_same_model(text, n):
    wanted = fitted(text)
    assert same_scores(through_pipeline(text, n), wanted)
    assert same_scores(through_pipeline(iter(text), n), wanted)
    assert same_scores(fitted(ngrams(pad_both_ends(sentence, n), n) for sentence in text), wanted)
    assert same_scores(fitted(everygrams(sentence, max_len=n) for sentence in text), wanted)
    assert same_scores(fitted(pad_both_ends(sentence, n) for sentence in text), wanted)


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("the cat", TypeError, "text is a string"),
        (["the cat"], TypeError, "sentence 1 is the string"),
        ([["a"], [("a", "b"), ("c", "d")]], ValueError, "sentence 2 do not form a sentence"),
        ([[("a",), ("b",), ("b", "a")]], ValueError, "do not form a sentence"),
        ([[("a", "</s>"), ("<s>", "a")]], ValueError, "do not form a sentence"),
        ([[("<s>", "a"), ("a", "</s>"), ("b", "c")]], ValueError, "do not form a sentence"),
        ([[("a",), "b"]], TypeError, "mixes"),
        ([["a", 1]], TypeError, "must be a str, not int"),
        ([[], ["<s>", "</s>"]], ValueError, "no words"),
    ],
)
def test_text_of_the_wrong_shape_is_explained(text, error, message):
    with pytest.raises(error, match=message):
        fitted(text)


def test_counts_and_vocabulary_equal_those_of_nltk():
    ours, theirs = through_pipeline(TOY, 2), MLE(2)
    theirs.fit(*padded_everygram_pipeline(2, TOY))
    assert isinstance(ours, LanguageModel)
    assert ours.vocab == theirs.vocab
    assert ours.counts.unigrams == theirs.counts.unigrams
    assert dict(ours.counts[2]) == dict(theirs.counts[2])
    assert ours.context_counts(("the",)) == theirs.context_counts(("the",))
    assert [ours.counts[word] for word in ("cat", "zebra")] == [3, 0]
    assert ours.counts[3][("<s>", "<s>")]["the"] == 3


def test_a_filled_vocabulary_is_honoured_and_not_altered(tmp_path):
    words = [word for sentence in TOY for word in sentence]
    vocabulary = Vocabulary([*words, "zebra", "zebra"], unk_cutoff=2, unk_label="??")
    before = copy.deepcopy(vocabulary)
    with pytest.warns(UserWarning, match="lacks </s>"):
        lm = through_pipeline(TOY, vocabulary=vocabulary)
    assert lm.vocab == vocabulary == before
    assert "</s>" not in vocabulary
    assert set(lm.words) == {*vocabulary, "</s>"}
    assert lm.counts["??"] == 2
    assert lm.score("mat", ["the"]) == lm.score("??", ["the"]) > lm.score("zebra", ["the"]) > 0
    assert lm.score("dog", ["a"]) > lm.score("dog", ["zebra"])
    assert lm.unmasked_score("mat") == 0 < lm.unmasked_score("??")
    assert lm.unmasked_score("dog", ["a"]) == lm.score("dog")
    assert sum(lm.score(word, ["the"]) for word in lm.words) == pytest.approx(1)
    lm.save(tmp_path / "m")
    assert CNLanguageModel.load(tmp_path / "m").vocab == before


@pytest.mark.filterwarnings("ignore:the vocabulary lacks")
@given(corpora, st.sampled_from(["unigrams", "unpadded", "cutoff", "own", "own with unknowns"]), contexts)
def test_scores_sum_to_one_over_vocab_however_it_was_filled(folder, text, how, context):
    words = [word for sentence in text for word in sentence]
    given = {
        "cutoff": Vocabulary(unk_cutoff=4),
        "own": Vocabulary("abz"),
        "own with unknowns": Vocabulary(["a", "<unk>", "<UNK>", "</s>"]),
    }
    lm = CNLanguageModel(vocabulary=given.get(how))
    if how == "unigrams":
        lm.fit(*padded_everygram_pipeline(1, text))
    else:
        lm.fit([everygrams(sentence, max_len=2) for sentence in text], words)
    lm.save(folder / "filled.cnlm")
    for each in (lm, CNLanguageModel.load(folder / "filled.cnlm"), pickle.loads(pickle.dumps(lm))):
        assert math.fsum(each.score(word, context) for word in each.vocab) == pytest.approx(1, rel=1e-7)
        assert len(each.vocab) == len(list(each.vocab))
        assert all(word in each.vocab for word in each.generate(10, random_seed=0))


def test_a_vocabulary_with_its_padding_is_the_models_own_and_new_words_count_from_the_next_fit():
    vocabulary = Vocabulary(["the", "cat", "</s>"])
    lm = fitted(TOY, vocabulary=vocabulary)
    assert lm.vocab is vocabulary
    lm.vocab.update(["zebra"])
    assert lm.score("zebra") == lm.score("<UNK>")
    lm.fit([])
    assert "zebra" in lm.words


@given(corpora, st.integers(1, 4))
def test_the_padded_ngrams_of_all_sentences_may_come_as_one_list(text, n):
    wanted = fitted(text)
    assert same_scores(fitted([[gram for s in text for gram in ngrams(pad_both_ends(s, n + 1), n + 1)]]), wanted)
    assert same_scores(fitted([[gram for s in text for gram in padded_everygrams(n + 1, s)]]), wanted)


@pytest.mark.parametrize("method", ["unmasked_score", "score"])
def test_everything_is_built_on_a_subclass_score(method):
    def uniform(self, word, context=None):
        seen.append((word, context))
        return 0.5 if word == "mat" else 0.05

    seen, lm = [], type("Uniform", (CNLanguageModel,), {method: uniform})()
    lm.fit(TOY)
    assert lm.score("zebra", ["the", "yak"]) == 0.05
    assert method == "score" or seen == [("<UNK>", ("the", "<UNK>"))]
    assert lm.perplexity([("<s>", "<s>"), ("the", "cat")]) == pytest.approx(20)
    assert lm.sentence_perplexity([["the", "cat"]]) == pytest.approx(20)
    assert 400 < lm.generate(1000, random_seed=0).count("mat") < 650


def test_a_subclass_that_scores_from_counts_equals_nltks():
    class Counting(CNLanguageModel):
        def unmasked_score(self, word, context=None):
            return self.context_counts(context).freq(word)

    ours, theirs = Counting(2), MLE(2)
    for lm in (ours, theirs):
        lm.fit(*padded_everygram_pipeline(2, TOY))
    wanted = theirs.perplexity(ngrams(pad_both_ends(TOY[0], 2), 2))
    assert ours.sentence_perplexity(TOY[:1]) == pytest.approx(wanted)
    assert ours.generate(2, ["the", "cat", "sat"]) == ["on", "the"]


def test_a_subclass_can_build_on_our_score():
    class Halved(CNLanguageModel):
        def unmasked_score(self, word, context=None):
            return super().unmasked_score(word, context) / 2

    lm = Halved()
    lm.fit(TOY)
    test = [["the", "zebra", "sat"]]
    assert lm.sentence_perplexity(test) == pytest.approx(2 * fitted(TOY).sentence_perplexity(test))


def test_setting_the_order_estimates_again():
    early, late = CNLanguageModel(), fitted(TOY)
    early.order = late.order = 2
    early.fit(TOY)
    assert file_bytes(early) == file_bytes(late) == file_bytes(fitted(TOY, 2))
    with pytest.raises(ValueError, match="at least 1"):
        late.order = 0


def test_a_counter_is_refused_with_the_reason():
    assert CNLanguageModel(2, None, None).order == 2
    with pytest.raises(TypeError, match="not from a counter"):
        CNLanguageModel(2, counter=MLE(2).counts)


def test_an_empty_vocabulary_is_filled_with_its_cutoff():
    vocabulary = Vocabulary(unk_cutoff=3)
    assert set(fitted(TOY, vocabulary=vocabulary).words) == {"the", "cat", "</s>", "<UNK>"}
    assert vocabulary["dog"] == 2


@pytest.mark.parametrize("order", [None, 2])
def test_a_second_fit_adds_text_also_after_load(order, tmp_path):
    fitted(TOY[:2], order).save(tmp_path / "m")
    lm = CNLanguageModel.load(tmp_path / "m")
    lm.fit(TOY[2:])
    assert file_bytes(lm) == file_bytes(fitted(TOY, order))


def test_a_second_fit_keeps_the_vocabulary_from_vocabulary_text_as_nltk_does():
    ours, theirs = CNLanguageModel(), MLE(2)
    for lm in (ours, theirs):
        lm.fit(*padded_everygram_pipeline(2, TOY[:2]))
        lm.fit(*padded_everygram_pipeline(2, TOY[2:]))
    assert ours.counts.unigrams == theirs.counts.unigrams
    assert ours.counts["<UNK>"] == 3


def test_padding_is_context_but_never_a_target():
    lm = through_pipeline(TOY)
    assert lm.score("the", ["<s>"] * 3) == lm.score("the", ["<s>"]) == lm.score("the", ["ran", "</s>", "<s>"])
    assert lm.score("<s>", ["<s>"]) == 0
    assert lm.logscore("<s>") == -math.inf
    assert sum(lm.score(word, ["the"]) for word in lm.vocab) == pytest.approx(1)
    sentence = ["the", "zebra", "sat"]
    assert math.isfinite(lm.perplexity(padded_everygrams(3, sentence)))
    whole = lm.perplexity(ngrams(pad_both_ends(sentence, 6), 6))
    assert whole == pytest.approx(lm.sentence_perplexity([sentence]))
    assert lm.sentence_perplexity([[*sentence, "</s>", "<s>", *sentence]]) == pytest.approx(whole)
    bits = [lm.logscore(word, ["<s>", *sentence[:i]]) for i, word in enumerate([*sentence, "</s>"])]
    assert whole == pytest.approx(2 ** (-sum(bits) / 4))
    assert lm.sentence_perplexity([sentence], include_unknown=False) == pytest.approx(2 ** ((bits[1] - sum(bits)) / 3))


def test_generate_samples_the_true_distribution():
    lm, generator, draws = fitted(TOY), random.Random(0), 4000
    seen = Counter(lm.generate(1, ["the"], generator) for _ in range(draws))
    for word, probability in zip(lm.words, lm.distribution(["the"]), strict=True):
        assert abs(seen[word] - draws * probability) < 4 * math.sqrt(draws * probability)
    assert lm.generate(30, random_seed=3) == lm.generate(30, random_seed=3) != lm.generate(30, random_seed=4)


def test_top_k_is_the_head_of_the_distribution(model):
    best = model.top_k(["in", "new"], 5)
    assert best[0] == ("york", pytest.approx(model.score("york", ["in", "new"]), rel=6e-8))
    assert [p for _, p in best] == sorted(model.distribution(["in", "new"]), reverse=True)[:5]


def test_order_is_always_an_int():
    assert [CNLanguageModel().order, fitted(TOY).order, fitted(TOY, 3).order, fitted(TOY, 999).order] == [
        255,
        8,
        3,
        999,
    ]


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda lm: pickle.loads(pickle.dumps(lm))])
def test_copies_are_equal_and_independent(clone):
    lm = through_pipeline(TOY)
    other = clone(lm)
    assert same_scores(lm, other)
    assert other.vocab == lm.vocab
    other.fit(TOY)
    assert (lm.counts["cat"], other.counts["cat"]) == (3, 6)
    assert clone(CNLanguageModel(4, method="kn")).order == 4


def test_misuse_is_explained():
    with pytest.raises(ValueError, match="not fitted"):
        CNLanguageModel().score("a")
    with pytest.raises(TypeError, match="not a string"):
        fitted(TOY).score("cat", "the")
    with pytest.raises(TypeError, match="text_seed is a string"):
        fitted(TOY).generate(2, "the cat")
    with pytest.raises(ValueError, match="no n-grams"):
        fitted(TOY).perplexity([])
    with pytest.raises(ValueError, match="no use for dev"):
        CNLanguageModel(method="kn").fit(TOY, dev=TOY)
