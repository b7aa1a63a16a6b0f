"""Pickles that a release wrote must load for ever, though they name private modules. Never regenerate them."""

import json
import pickle
from pathlib import Path

import pytest
from support import TOY, fitted

import nltk_cnlm
from nltk_cnlm import CNLanguageModel, FormatError, KenLMLanguageModel, Tokenizer, kenlm

TESTS = Path(__file__).parents[1]
RECORD = json.loads((TESTS / "format_1" / "scores.json").read_text("utf-8"))


@pytest.fixture(autouse=True)
def _beside_the_files(monkeypatch):
    """A pickle of a model that is open holds only its path."""
    monkeypatch.chdir(TESTS)


def released(name, release=1):
    """Loaded, and then pickled and loaded once more."""
    return pickle.loads(pickle.dumps(pickle.loads((TESTS / f"pickles_{release}" / f"{name}.pickle").read_bytes())))


def test_a_fitted_model_scores_and_fits_on():
    lm = released("fitted")
    assert type(lm) is CNLanguageModel
    assert lm.score("cat", ["the"]) == pytest.approx(0.3832265170746969, abs=1e-12)
    lm.fit([["a", "cat"]])
    assert lm.top_k(["a"]) == fitted([*TOY, ["a", "cat"]]).top_k(["a"])


def test_a_model_keeps_its_own_vocabulary_and_options():
    lm = released("closed")
    assert (lm.order, lm.method, lm.vocab.cutoff) == (3, "mkn", 2)
    assert sorted(lm.vocab) == ["</s>", "<s>", "?", "cat", "dog", "on", "ran", "sat", "the"]
    assert [lm.score(word, ["the"]) for word in ("cat", "mat")] == pytest.approx([0.22408088752, 0.17261029025])
    lm.fit([["the", "zebra"]])
    assert lm.counts[["the"]]["?"] == 2


def test_a_loaded_model_is_its_file(tmp_path):
    released("loaded").save(tmp_path / "model")
    assert (tmp_path / "model").read_bytes() == (TESTS / "format_1" / "expected.cnlm").read_bytes()


def test_an_unfitted_model_can_be_fitted():
    lm = released("unfitted")
    assert (lm.order, lm.method, lm.tokenizer) == (2, "kn", Tokenizer("moses", "de", lowercase=True))
    lm.fit(TOY)
    assert lm.score("cat", ["the"]) == fitted(TOY, 2, method="kn").score("cat", ["the"])


def test_open_models_open_their_files_again():
    model, lm = released("kenlm_model"), released("kenlm_language_model")
    assert (type(model), type(lm)) == (kenlm.Model, KenLMLanguageModel)
    assert model.score_batch(RECORD["sentences"]) == pytest.approx(RECORD["models"]["expected.cnlm"]["log10"])
    assert lm.score("cat", ["the"]) == pytest.approx(CNLanguageModel.load("format_1/mkn.cnlm").score("cat", ["the"]))


def test_results_keep_their_fields():
    results = released("results")
    line, tuning, word = results["line_score"], results["tuning"], results["full_score"]
    assert (line.log10, line.tokens, line.unknown, line.perplexity) == pytest.approx((-2.774686454, 4, 0, 4.939370612))
    assert (tuning.weight, tuning.length_penalty, tuning.bleu_after) == pytest.approx((0.18, 0, 100))
    assert (word.log_prob, word.ngram_length, word.oov) == pytest.approx((-1.305478945, 1, False))
    assert str(results["hypothesis"]) == (
        "0 ||| the cat sat on the mat ||| F0= -2 CNLM0= -2.026993 ||| -4.026992614 ||| 1-1"
    )
    assert results["tokenizer"] == Tokenizer("moses", "de", lowercase=True)
    assert results["config"].show_progress is False
    assert type(results["error"]) is FormatError
    assert results["counts"][["the"]]["cat"] == results["bigrams"]["the",]["cat"] == results["vocabulary"]["cat"] == 3


def test_functions_are_found():
    names = ["compare", "expected_tables", "rescore", "score_files", "tune_rescoring"]
    wanted = [*(getattr(nltk_cnlm, name) for name in names), kenlm.install, kenlm.LanguageModel]
    assert released("results")["functions"] == wanted


def test_models_of_the_second_release_score_as_they_did():
    for name, (lm, score) in released("models", 2).items():
        assert lm.score("cat", ["the"]) == pytest.approx(score, abs=1e-12), name
    lm, _ = released("models", 2)["fitted"]
    lm.fit([[("a", "cat")]])
    assert lm.top_k(["a"]) == fitted([*TOY, ["a", "cat"]]).top_k(["a"])


def test_segments_of_every_format_are_written_as_they_were():
    for name, (segment, written) in released("segments", 2).items():
        assert (str(segment), segment[0].text) == (written, "the cat ran"), name


def test_other_objects_of_the_second_release_keep_their_fields():
    others = released("others", 2)
    assert others["functions"] == [getattr(nltk_cnlm, each.__name__) for each in others["functions"]]
    assert others["unfitted"].tokenizer("Hallo, Welt") == ["hallo", ",", "welt"]
    assert others["pieces"]("the cat") == ["▁", "t", "h", "e", "▁cat"]
    assert others["kenlm_model"].score("the cat") == pytest.approx(-1.5673403665)
    assert (others["weights"].weights["model0"], others["weights"].metric) == (0.277655, "wer")
    assert (others["tuning"].weight, others["line_score"].tokens) == (0.426, 4)
    assert others["counts"][["the"]]["cat"] == others["vocabulary"]["cat"] == 3
