"""Files from released format versions must open, whole, for ever. Never regenerate them."""

import json
from pathlib import Path

import pytest
from reference_search import long_text
from support import TOY, fitted

from nltk_cnlm import CNLanguageModel, kenlm
from nltk_cnlm._methods.registry import METHODS

FOLDER = Path(__file__).parents[1] / "format_1"
RECORD = json.loads((FOLDER / "scores.json").read_text("utf-8"))
RECORD_3 = json.loads((FOLDER.with_name("format_3") / "scores.json").read_text("utf-8"))


def test_every_method_has_a_file():
    paths = FOLDER.parent.glob("format_[13]/*.cnlm")
    assert {CNLanguageModel.load(path).method for path in paths} == set(METHODS)


@pytest.mark.parametrize("name", RECORD["models"])
def test_a_version_1_file_keeps_its_scores_vocabulary_and_text(name):
    wanted, lm = RECORD["models"][name], CNLanguageModel.load(FOLDER / name)
    assert kenlm.Model(FOLDER / name).score_batch(RECORD["sentences"]) == pytest.approx(wanted["log10"], abs=1e-9)
    words = wanted["words"] + (name == "kn.cnlm")  # Its vocabulary was given without </s>.
    assert (lm.order, len(lm.vocab), lm.vocab.unk_label) == (wanted["order"], words, wanted["unk_label"])
    assert "</s>" in lm.vocab
    assert lm.tokenizer("The Cat.") == wanted["tokens"]
    lm.fit([["the", "cat"]])
    assert lm.counts[["the"]]["cat"] == wanted["the cat"] + 1


@pytest.mark.parametrize(("method", "tolerance"), [("expected", 1e-7), ("mkn", 1e-7), ("skipgram", 2e-5)])
def test_the_tables_of_a_version_1_file_keep_their_scores(method, tolerance):
    """These are the files above with the fast layout's sections added."""
    fast, tree = (CNLanguageModel.load(FOLDER / name) for name in (f"{method}.fast.cnlm", f"{method}.cnlm"))
    assert (fast.layout, tree.layout) == ("fast", "compact")
    wanted = RECORD["models"][f"{method}.cnlm"]["log10"]
    assert kenlm.Model(FOLDER / f"{method}.fast.cnlm").score_batch(RECORD["sentences"]) == pytest.approx(
        wanted, abs=10 * tolerance
    )
    for order in range(2, len(tree.counts) + 1):
        for context, followers in tree.counts[order].items():
            for word in followers:
                assert fast.score(word, context) == pytest.approx(tree.score(word, context), rel=tolerance)


@pytest.mark.parametrize("name", RECORD_3["log10"])
def test_a_version_3_file_keeps_its_scores_and_text(name):
    path = FOLDER.with_name("format_3") / name
    assert path.read_bytes()[8] == 3
    assert kenlm.Model(path).score_batch(RECORD_3["sentences"]) == pytest.approx(RECORD_3["log10"][name], abs=1e-9)
    lm = CNLanguageModel.load(path)
    assert lm.sentences[:] == [*long_text(), *TOY]
    assert lm.distribution(["<s>", "a", "b"]).sum() == pytest.approx(1)


def test_the_old_nodes_and_the_new_give_the_same_scores():
    old, new = CNLanguageModel.load(FOLDER / "samples.cnlm"), fitted(long_text(), 2, method="kn", layout="compact")
    assert old.sentence_perplexity(long_text()) == new.sentence_perplexity(long_text())
