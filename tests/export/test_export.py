"""ARPA files, as real kenlm reads them."""

import numpy as np
import pytest
from nltk.lm import Vocabulary
from support import TOY, as_text, cnlm, cnlm_error, fitted, need_module, score_sentences


def worst_difference(lm, arpa, sentences):
    real = need_module("kenlm").Model(str(arpa))
    theirs = [score for line in as_text(sentences).splitlines() for score, _, _ in real.full_scores(line)]
    return np.abs(score_sentences(lm, sentences)[0] - theirs).max()


@pytest.mark.parametrize(("method", "order"), [("expected", 5), ("expected", 2), ("kn", 3), ("mkn", 4), ("mkn", 1)])
def test_a_finite_model_is_exported_exactly(method, order, train, held_out, tmp_path):
    lm = fitted(train, order, method=method)
    lm.export_arpa(tmp_path / "m.arpa")
    assert worst_difference(lm, tmp_path / "m.arpa", held_out + train[:50]) < 1e-4


def test_an_infinite_model_is_estimated_again(model_file, train, held_out, tmp_path):
    assert "choose one with -o" in cnlm_error("export", model_file, tmp_path / "m.arpa.gz")
    cnlm("export", model_file, tmp_path / "m.arpa.gz", "-o", 3)
    assert (tmp_path / "m.arpa.gz").read_bytes()[:2] == b"\x1f\x8b"
    assert worst_difference(fitted(train, 3), tmp_path / "m.arpa.gz", held_out) < 1e-4


@pytest.mark.filterwarnings("ignore:the vocabulary lacks")
def test_a_closed_vocabulary_and_an_order_past_every_sentence(tmp_path):
    lm = fitted([*TOY[1:2], ["dog"]], 6, Vocabulary(["the", "cat", "zebra"]))
    lm.export_arpa(tmp_path / "m.arpa")
    assert worst_difference(lm, tmp_path / "m.arpa", [*TOY, ["zebra", "the"]]) < 1e-4


@pytest.mark.parametrize("token", ["new york", "a\0b", "", "a\nb", "<UNK>"])
def test_a_token_that_arpa_cannot_hold_is_named(token, tmp_path):
    with pytest.raises(ValueError, match="ARPA cannot hold the token") as caught:
        fitted([["in", token]], 2, Vocabulary(unk_label="?")).export_arpa(tmp_path / "m.arpa")
    assert repr(token) in str(caught.value)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("layout", ["compact", "fast"])
def test_kaldis_unknown_word_is_exported_as_from_fit(layout, train, tmp_path):
    text = [["<UNK>" if word == "UNK" else word for word in sentence] for sentence in train[:500]]
    (tmp_path / "text").write_text(as_text(text))
    cnlm("train", "text", "--model", "m", "-o", 3, "--layout", layout, cwd=tmp_path)
    assert "written as <unk>" in cnlm("export", "m", "m.arpa", cwd=tmp_path).stderr
    assert worst_difference(fitted(text, 3), tmp_path / "m.arpa", [*text[:50], ["zebra"]]) < 1e-4
    cnlm("mix", "m", "m", "--model", "mixed", cwd=tmp_path)
    cnlm("export", "mixed", "mixed.arpa", cwd=tmp_path)
    assert worst_difference(fitted(text, 3), tmp_path / "mixed.arpa", text[:50]) < 1e-4
