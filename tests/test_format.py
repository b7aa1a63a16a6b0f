"""Files from released format versions must open, whole, for ever. Never regenerate them."""

import json
from pathlib import Path

import pytest

from nltk_cnlm import CNLanguageModel, kenlm
from nltk_cnlm._methods import METHODS

FOLDER = Path(__file__).parent / "format_1"
RECORD = json.loads((FOLDER / "scores.json").read_text("utf-8"))


def test_every_method_has_a_file():
    assert {CNLanguageModel.load(FOLDER / name).method for name in RECORD["models"]} == set(METHODS)


@pytest.mark.parametrize("name", RECORD["models"])
def test_a_version_1_file_keeps_its_scores_vocabulary_and_text(name):
    wanted, lm = RECORD["models"][name], CNLanguageModel.load(FOLDER / name)
    assert kenlm.Model(FOLDER / name).score_batch(RECORD["sentences"]) == pytest.approx(wanted["log10"], abs=1e-9)
    assert (lm.order, len(lm.vocab), lm.vocab.unk_label) == (wanted["order"], wanted["words"], wanted["unk_label"])
    assert lm.tokenizer("The Cat.") == wanted["tokens"]
    lm.fit([["the", "cat"]])
    assert lm.counts[["the"]]["cat"] == wanted["the cat"] + 1
