"""Tests FlashlightLM in flashlight's own decoder."""

import gc
import weakref

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import need_module

from nltk_cnlm import kenlm

LETTERS = ["-", "|", *"abcdefghijklmnopqrstuvwxyz"]
WORDS = ["the", "stock", "stick", "market", "in", "new", "now", "york", "<unk>"]


def decode(lm, weight):
    """Decodes, with `lm` at `weight`, emissions that lean towards "stick" and "now" for "stock" and "new"."""
    library = need_module("flashlight.lib.text.decoder")
    trie = library.Trie(len(LETTERS), 1)
    for number, word in enumerate(WORDS[:-1]):
        trie.insert([LETTERS.index(letter) for letter in word + "|"], number, 0)
    trie.smear(library.SmearingMode.MAX)
    heard, meant = "the|stick|market|in|now|york|", "the|stock|market|in|new|york|"
    emissions = np.full((len(heard), len(LETTERS)), -30, np.float32)
    for time, (letter, right) in enumerate(zip(heard, meant, strict=True)):
        emissions[time, LETTERS.index(right)] = -0.5
        emissions[time, LETTERS.index(letter)] = 0
    options = library.LexiconDecoderOptions(50, 28, 25, weight, 0, -np.inf, 0, False, library.CriterionType.CTC)
    decoder = library.LexiconDecoder(options, trie, lm, 1, 0, len(WORDS) - 1, [], False)
    best = decoder.decode(emissions.ctypes.data, *emissions.shape)[0]
    return " ".join(WORDS[word] for word in best.words if word >= 0), best.lmScore


def test_the_model_corrects_the_decoder(model_file, tmp_path):
    need_module("flashlight")
    from nltk_cnlm.flashlight import FlashlightLM

    (tmp_path / "words").write_text("\n".join(WORDS))
    for words in (WORDS, tmp_path / "words"):
        lm = FlashlightLM(model_file, words)
        assert decode(lm, 0)[0] == "the stick market in now york"
        text, log10 = decode(lm, 1)
        assert (text, log10) == ("the stock market in new york", pytest.approx(kenlm.Model(model_file).score(text)))
    old, _ = lm.start(False), lm.start(True)
    with pytest.raises(ValueError, match="earlier utterance"):
        lm.score(old, 0)
    with pytest.raises(ValueError, match="its dictionary"):
        decode(FlashlightLM(model_file, WORDS[:2]), 1)


@pytest.mark.parametrize("settings", [{"format": "probing"}, {"format": "trie"}, {"quantize": 8}])
def test_flashlights_own_kenlm_decodes_with_a_binary_of_ours(settings, model, tmp_path):
    own_class = need_module("flashlight.lib.text.decoder.kenlm").KenLM
    model.export(tmp_path / "m", 4, **settings)
    lm = own_class(str(tmp_path / "m"), need_module("flashlight.lib.text.dictionary").Dictionary(WORDS))
    text, log10 = decode(lm, 1)
    assert (text, log10) == ("the stock market in new york", pytest.approx(kenlm.Model(tmp_path / "m").score(text)))


@given(
    calls=st.lists(st.tuples(st.integers(0, 50), st.integers(-2, len(WORDS) - 1)), max_size=60),
    copies=st.integers(1, 20),
)
def test_any_calls_get_the_models_scores_and_one_state_for_each_history(calls, copies, model_file):
    """The index -2 starts an utterance, and -1 finishes one."""
    need_module("flashlight")
    from nltk_cnlm.flashlight import FlashlightLM

    lm, model = FlashlightLM(model_file, WORDS), kenlm.Model(model_file)
    states = {(): lm.start(False)}
    for number, (choice, index) in enumerate(calls * copies):
        if index == -2:
            kept, states = states.popitem()[1], {(): lm.start(False)}
            with pytest.raises(ValueError, match="earlier utterance"):
                lm.score(state=kept, usr_token_idx=np.int32(0))
            continue
        words = list(states)[(choice + number // len(calls)) % len(states)]
        state, log10 = lm.finish(states[words]) if index == -1 else lm.score(states[words], index)
        text = " ".join((*words, [*WORDS, "</s>"][index]))
        assert log10 == pytest.approx(list(model.full_scores(text, eos=False))[-1][0])
        assert index == -1 or states.setdefault((*words, WORDS[index]), state) is state
        assert len(set(map(id, states.values()))) == len(states)


def test_the_state_after_a_word_is_its_parents_child(model_file):
    need_module("flashlight")
    from nltk_cnlm.flashlight import FlashlightLM

    lm = FlashlightLM(model_file, WORDS)
    decode(lm, 1)
    start = lm.start(False)
    first = lm.score(start, 0)[1]
    second = lm.score(start.child(0), 1)[1]
    last, third = lm.finish(start.child(0).child(1))
    assert last is start.child(0).child(1).child(-1)
    assert first + second + third == pytest.approx(kenlm.Model(model_file).score("the stock"))
    with pytest.raises(ValueError, match="earlier utterance"):
        lm.score(None, 0)


def test_a_wrapper_inside_a_decoder_may_use_children(model_file):
    need_module("flashlight")
    from nltk_cnlm.flashlight import FlashlightLM

    lm = FlashlightLM(model_file, WORDS)
    score = lm.score
    lm.score = lambda state, index: (state.child(index), score(state, index)[1])
    assert decode(lm, 1)[0] == "the stock market in new york"


@pytest.mark.parametrize("on_class", [False, True])
def test_a_wrapper_may_start_a_decoder_after_a_word(on_class, model_file, monkeypatch):
    need_module("flashlight")
    from nltk_cnlm.flashlight import FlashlightLM

    lm = FlashlightLM(model_file, WORDS)
    start = lm.start

    def start_after_a_word(*arguments):
        lm.score(root := start(arguments[-1]), WORDS.index("now"))
        return root.child(WORDS.index("now"))

    monkeypatch.setattr(FlashlightLM if on_class else lm, "start", start_after_a_word)
    text, log10 = decode(lm, 1)
    assert log10 == pytest.approx(sum(each[0] for each in list(kenlm.Model(model_file).full_scores(f"now {text}"))[1:]))


def test_a_long_chain_of_states_is_freed(model_file):
    need_module("flashlight")
    from nltk_cnlm.flashlight import FlashlightLM

    lm = FlashlightLM(model_file, WORDS)
    for _ in range(2):  # The first chain is freed by `start`, and the second with the model.
        state = lm.start(False)
        for _ in range(200_000):
            state = lm.score(state, 0)[0]
    alive = weakref.ref(lm)
    del lm
    assert alive() is None


def test_a_subclass_is_called(model_file):
    need_module("flashlight")
    from nltk_cnlm.flashlight import FlashlightLM

    class Indifferent(FlashlightLM):
        def score(self, state, usr_token_idx):
            return super().score(state, usr_token_idx)[0], 0.0

    assert "stick" in decode(Indifferent(model_file, WORDS), 1)[0]


def test_a_decoder_gets_right_scores_from_recycled_states_and_an_error_for_stale_ones(model_file):
    library = need_module("flashlight.lib.text.decoder")
    from nltk_cnlm.flashlight import FlashlightLM

    words, model = ["-", *WORDS[:-1]], kenlm.Model(model_file)
    lm = FlashlightLM(model_file, words)
    options = library.LexiconFreeDecoderOptions(5, len(words), 25, 1, 0, False, library.CriterionType.CTC)
    decoder, other = (library.LexiconFreeDecoder(options, lm, 0, 0, []) for _ in range(2))

    def log10_by(each, text):
        emissions = np.float32(30 * np.eye(len(words))[list(map(words.index, text.split()))])
        return each.decode(emissions.ctypes.data, *emissions.shape)[0].lmScore

    for text in ("the stock market", "in new york", "now the stick", "the stock market in new york"):
        assert log10_by(decoder, text) == pytest.approx(model.score(text))

    def by_hand():
        start = lm.start(False)
        return [lm.score(lm.score(start, i)[0], i) for i in range(len(words))]

    frame = np.zeros((1, len(words)), np.float32)
    for interrupt in (by_hand, lambda: [log10_by(other, "in new york") for _ in range(3)]):
        decoder.decode_begin()
        decoder.decode_step(frame.ctypes.data, *frame.shape)
        interrupt()
        with pytest.raises(ValueError, match="earlier utterance"):
            decoder.decode_step(frame.ctypes.data, *frame.shape)


def test_a_decoder_keeps_its_model_alive_and_no_longer(model_file):
    library = need_module("flashlight.lib.text.decoder")
    from nltk_cnlm.flashlight import FlashlightLM

    lm = FlashlightLM(model_file, ["-", "the", "company"])
    alive = weakref.ref(lm)
    options = library.LexiconFreeDecoderOptions(5, 3, 25, 1, 0, False, library.CriterionType.CTC)
    decoder = library.LexiconFreeDecoder(options, lm, 0, 0, [])
    del lm
    gc.collect()
    emissions = np.array([[-30, 0, -30], [-30, -30, 0]], np.float32)
    best = decoder.decode(emissions.ctypes.data, *emissions.shape)[0]
    assert best.lmScore == pytest.approx(kenlm.Model(model_file).score("the company"))
    del decoder
    gc.collect()
    assert alive() is None
