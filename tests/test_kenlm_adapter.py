"""Tests what our kenlm module promises beyond matching kenlm, and KenLMLanguageModel."""

import copy
import gzip
import itertools
import pickle
import sys
import threading
import unicodedata

import numpy as np
import pytest
from nltk.lm.api import LanguageModel
from nltk.lm.preprocessing import padded_everygrams
from support import NORMALIZED, TOY, as_text, cnlm, fitted

from nltk_cnlm import KenLMLanguageModel, kenlm


def state_after(model, words):
    state = kenlm.State()
    for word in words:
        model.BaseScore(state, word, state)
    return state


@pytest.fixture(scope="module", params=NORMALIZED)
def toy(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("toy") / "m"
    lm = fitted(TOY * 2, method=request.param, **NORMALIZED[request.param])
    lm.save(path)
    return lm, kenlm.Model(path)


def test_every_way_of_scoring_agrees(toy):
    lm, model = toy
    sentences = [*TOY, ["zebra", "the", "cat"], []]
    lines = as_text(sentences).splitlines()
    for sentence, line in zip(sentences, lines, strict=True):
        tokens, state = [*sentence, "</s>"], kenlm.State()
        wanted = [np.log10(lm.score(word, ["<s>", *tokens[:i]])) for i, word in enumerate(tokens)]
        model.BeginSentenceWrite(state)
        assert [model.BaseScore(state, word, state) for word in tokens] == pytest.approx(wanted)
        assert [score for score, _, _ in model.full_scores(line)] == pytest.approx(wanted)
        assert model.score(line) == pytest.approx(sum(wanted))
    for bos, eos, threads in itertools.product([True, False], [True, False], [1, 3]):
        wanted = [model.score(line, bos, eos) for line in lines] * 60
        assert model.score_batch(iter(lines * 60), threads, bos=bos, eos=eos).tolist() == wanted
    assert model.score_batch([]).shape == (0,)


def test_equal_states_score_every_future_alike(toy):
    lm, model = toy
    futures = {}
    histories = list(itertools.product(["the", "cat", "sat", "on", "zebra", "<s>"], repeat=3))
    for history in histories:
        start = max((i for i, word in enumerate(history) if word == "<s>"), default=0)
        future = [lm.score(word, (*history[start:], *more)) for more in ((), ("the",)) for word in lm.words]
        assert futures.setdefault(state_after(model, history), future) == future
    # States are no longer than they need be: those that differ have different futures. skipgram keeps its window.
    assert lm.method == "skipgram" or len({tuple(future) for future in futures.values()}) == len(futures)


def test_states_are_values(model_file):
    model = kenlm.Model(model_file)
    state = state_after(model, ["in", "new"])
    twin = copy.deepcopy(state)
    assert (twin, hash(twin)) == (state, hash(state))
    model.BaseScore(twin, "york", twin)
    assert twin != state == state_after(kenlm.Model(model_file), ["zzz", "in", "new"])
    assert (twin < state) != (twin > state)
    assert state != "state"


def test_a_state_from_another_model_or_an_earlier_fit_is_refused(tmp_path):
    lm = fitted(TOY)
    lm.save(tmp_path / "m")
    before = kenlm.Model(tmp_path / "m")
    lm.fit(TOY[:1])
    lm.save(tmp_path / "m")
    with pytest.raises(ValueError, match="another model, or from before a refit"):
        kenlm.Model(tmp_path / "m").BaseScore(state_after(before, ["the"]), "cat", kenlm.State())


def test_one_state_class_serves_both_kinds_of_model(peer, train_file, model_file):
    models, state = (kenlm.Model(model_file), kenlm.Model(peer.binary(train_file, 3))), kenlm.State()
    for model, other in (models, models[::-1]):
        model.BeginSentenceWrite(state)
        assert model.BaseScore(state, "the", state) == pytest.approx(model.score("the", eos=False))
        assert model.score_batch(["the", "a"]).tolist() == [model.score("the"), model.score("a")]
        with pytest.raises(ValueError, match="another model"):
            other.BaseScore(state, "company", state)


def test_score_batch_lets_other_threads_run(model_file, held_out_file):
    model, lines, ticks = kenlm.Model(model_file), held_out_file.read_text().splitlines() * 100, 0
    model.score_batch(lines[:1])
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)  # So the worker gives up the GIL only if score_batch does.
    try:
        worker = threading.Thread(target=model.score_batch, args=(lines, 1))
        worker.start()
        while worker.is_alive():
            ticks += 1
            worker.join(0.001)
    finally:
        sys.setswitchinterval(interval)
    assert ticks > 1


def test_a_model_from_files_finds_decomposed_words(tmp_path):
    word = unicodedata.normalize("NFD", "café")
    cnlm("train", "-", "--model", tmp_path / "m", stdin=f"un {word}\n")
    model = kenlm.Model(tmp_path / "m")
    assert word in model
    assert model.score(word) == model.score(word.encode()) == model.score_batch([word])[0] == model.score("café")
    assert not model.BaseFullScore(kenlm.State(), word, kenlm.State()).oov


def test_a_word_that_is_not_utf_8_is_not_left_out_of_the_vocabulary(tmp_path):
    fitted([["café"]], 2).export_arpa(tmp_path / "m.arpa")
    (tmp_path / "m.arpa").write_bytes((tmp_path / "m.arpa").read_text("utf-8").encode("latin-1"))
    with pytest.warns(UserWarning, match="recode it"):
        lm = KenLMLanguageModel(tmp_path / "m.arpa")
    with pytest.raises(ValueError, match="not UTF-8"):
        lm.distribution()


@pytest.mark.parametrize("form", ["arpa", "gz", "probing", "trie"])
def test_one_loop_evaluates_kenlm_and_ours(form, peer, train_file, train, held_out, tmp_path):
    path = peer.arpa(train_file, 3) if form in ("arpa", "gz") else peer.binary(train_file, 3, form)
    if form == "gz":
        (tmp_path / "m.gz").write_bytes(gzip.compress(path.read_bytes(), 1))
        path = tmp_path / "m.gz"
    theirs, ours = pickle.loads(pickle.dumps(KenLMLanguageModel(path))), fitted(train, 3, method="mkn")
    ngrams = [ngram for sentence in held_out[:30] for ngram in padded_everygrams(3, sentence)]
    assert isinstance(theirs, LanguageModel)
    assert (theirs.order, set(theirs.vocab)) == (ours.order, set(ours.vocab))
    assert theirs.perplexity(ngrams) == pytest.approx(ours.perplexity(ngrams), rel=1e-3)
    assert theirs.sentence_perplexity(held_out) == pytest.approx(ours.sentence_perplexity(held_out), rel=1e-3)
    assert theirs.distribution(["<s>", "<s>"]).sum() == pytest.approx(1, abs=1e-4)
    assert theirs.top_k(["in", "new"], 1)[0][0] == "york"
    assert set(theirs.generate(5, random_seed=1)) <= set(theirs.words)
