"""Tests n-best lists that are given as Python objects, against the same lists in Moses's format."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import TOY, fitted

from nltk_cnlm import rescore, tune_rescoring, tune_weights

pytestmark = pytest.mark.filterwarnings("ignore:.*(even after tuning|unknown to the model|some hypotheses)")

texts = st.lists(st.sampled_from(["the", "cat", "dog", "sat", "zzz"]), max_size=5).map(" ".join)
lists = st.lists(st.lists(st.tuples(texts, st.integers(-9, 0)), min_size=1, max_size=4), min_size=1, max_size=4)


def in_moses_format(segments):
    return [f"{i} ||| {text} |||  ||| {score}" for i, segment in enumerate(segments) for text, score in segment]


def ranked(*arguments, **settings):
    return [[(each.segment, each.text, each.total) for each in segment] for segment in rescore(*arguments, **settings)]


@pytest.fixture(scope="module")
def toy():
    return fitted(TOY)


@pytest.fixture(scope="module")
def references(held_out):
    return [" ".join(sentence) for sentence in held_out if len(sentence) > 6][:40]


@pytest.fixture(scope="module")
def shuffled(references):
    """For each reference, itself and three shuffles of its words, in any order and with scores that tell nothing."""
    generator, segments = random.Random(0), []
    for words in map(str.split, references):
        each = [words, *(generator.sample(words, len(words)) for _ in range(3))]
        segments.append([(" ".join(text), -round(generator.random(), 3)) for text in generator.sample(each, 4)])
    return segments


@given(segments=lists)
def test_pairs_are_ranked_as_their_lines_are(segments, toy):
    settings = {"weight": 0.7, "length_penalty": -0.2}
    wanted = ranked(toy, in_moses_format(segments), format="moses", **settings)
    assert ranked(toy, segments, **settings) == wanted
    assert ranked(toy, (iter(map(list, segment)) for segment in segments), **settings) == wanted


def test_tuning_gives_the_weights_that_the_lines_give(model, shuffled, references):
    lines = in_moses_format(shuffled)
    assert tune_rescoring(model, shuffled, references) == tune_rescoring(model, lines, references)
    tuned = tune_weights(model, shuffled, references)
    assert tuned == tune_weights(model, lines, references)
    assert tuned.after > tuned.before + 30


def test_a_text_is_never_parsed_as_a_line(toy):
    odd = ["0 ||| the cat ||| F= 1 ||| 5", "the\ncat", " the cat ", ""]
    [segment] = rescore(toy, [[(text, np.float32(-1)) for text in odd]], weight=0)
    assert [(each.text, each.total) for each in segment] == [(text, -1) for text in odd]


def test_texts_alone_keep_their_order_until_a_model_or_their_rank_decides(toy, references):
    assert [each[1:] for each in ranked(toy, [["cat the", "the cat"]], weight=0)[0]] == [("cat the", 0), ("the cat", 0)]
    assert ranked(toy, [["ran cat the", "the cat ran"]])[0][0][1] == "the cat ran"
    # The right text is always the last, and only its rank tells it from the others.
    segments = [[" ".join(reversed(text.split())), " ".join(sorted(text.split())), text] for text in references]
    blind = fitted([["zzz"]])
    tuned = tune_weights(blind, segments, references, metric="wer")
    assert [segment[0].text for segment in rescore(blind, segments, weights=tuned)] == references


def test_references_may_be_a_list_for_each_segment(model, shuffled, references):
    others = [segment[0][0] for segment in shuffled]
    as_sets = tune_rescoring(model, shuffled, [references, others])
    assert tune_rescoring(model, shuffled, list(zip(references, others, strict=True))) == as_sets
    assert as_sets != tune_rescoring(model, shuffled, references)
    uneven = [[references[0], others[0]], *([text] for text in references[1:])]
    assert tune_rescoring(model, shuffled, uneven) == tune_rescoring(
        model, shuffled, [references, [others[0], *references[1:]]]
    )
    with pytest.raises(ValueError, match=r"39 references for 40 segments .* one line for each segment"):
        tune_rescoring(model, shuffled, references[:-1])


@pytest.mark.parametrize(
    ("segments", "error", "said"),
    [
        ([[]], ValueError, "segment 0 has no hypotheses"),
        ([[("a", 0)], ["b"]], ValueError, "only some hypotheses have a score"),
        ([[("a", float("nan"))]], ValueError, "give a finite one"),
        ([[("a", "-1")]], TypeError, "not one number"),
        ([[("a", np.zeros(2))]], TypeError, "not one number"),
        ([[(-1, "a")]], TypeError, "hypothesis 0 of segment 0"),
        ([[(["the", "cat"], -1)]], TypeError, "each text as one string"),
        ([("a", -1), ("b", -2)], TypeError, "a list for each segment"),
        ([{"a": -1}], TypeError, "a list for each segment"),
        ([["a"], "b"], TypeError, "segment 1 is 'b'"),
    ],
)
def test_a_list_of_the_wrong_shape_is_refused(segments, error, said, toy):
    with pytest.raises(error, match=said):
        list(rescore(toy, segments))


def test_references_of_the_wrong_shape_are_refused(model, shuffled, references):
    tokens = list(map(str.split, references))
    for given_references, said in [
        (tokens, "look like lists of tokens"),
        ([[each] for each in tokens], "join each one's tokens"),
        ([*references[:-1], None], "reference 39 is None"),
        ([references, [*references[:-1], float("nan")]], "reference 39 is nan"),
        (dict(enumerate(references)), "are a dict"),
    ]:
        with pytest.raises(TypeError, match=said):
            tune_rescoring(model, shuffled, given_references)
    with pytest.warns(UserWarning, match="taken for a whole set"):
        tune_rescoring(model, shuffled[:2], [references[:2]] * 2)


def test_documents_may_be_numbers_and_weights_may_not_be_a_dict(toy):
    segments = [[("the cat", 0), ("a dog", 0)]] * 2
    assert (
        ranked(toy, segments, documents=[7, 7]) == ranked(toy, segments, documents=["a", "a"]) != ranked(toy, segments)
    )
    with pytest.raises(TypeError, match="what tune_weights returned"):
        rescore(toy, segments, weights={"total": 1})


def test_a_format_is_refused_for_segments(toy):
    with pytest.raises(ValueError, match="leave them out"):
        list(rescore(toy, [["a"]], format="moses"))
