"""Tests mixtures against sums of their parts' own scores."""

import itertools
import json
import math
import pickle
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, TOY, as_text, cnlm, cnlm_error, corpora, fitted, listed_ngrams, mass_after, need_module

from nltk_cnlm import CNLanguageModel, FormatError, KenLMLanguageModel, Tokenizer, kenlm, mix, rescore, score_files

SAMPLES = ROOT / "tests" / "kenlm_files"
other_corpora = st.lists(
    st.lists(st.sampled_from([*"aabxxy", "<unk>"]), min_size=1, max_size=9), min_size=1, max_size=9
)
lines = st.lists(st.sampled_from([*"aaabbcxyz", "<unk>"]), max_size=12).map(" ".join)


def mixed_by_hand(parts, weights, line, bos=True):
    """Yields a mixture's full scores from its parts'. A word gets nothing from a part that lacks it, unless all do."""
    for scores in zip(*(part.full_scores(line, bos=bos) for part in parts), strict=True):
        unknown = all(score[2] for score in scores)
        counted = [(weight, score) for weight, score in zip(weights, scores, strict=True) if score[2] == unknown]
        probability = sum(weight * 10 ** score[0] for weight, score in counted)
        yield math.log10(probability), max(score[1] for _, score in counted), unknown


def assert_is_the_sum(model, parts, weights, line, bos=True):
    ours, wanted = list(model.full_scores(line, bos=bos)), list(mixed_by_hand(parts, weights, line, bos))
    assert [token[1:] for token in ours] == [token[1:] for token in wanted]
    assert [token[0] for token in ours] == pytest.approx([token[0] for token in wanted], abs=1e-5)


@given(
    corpora,
    other_corpora,
    st.sampled_from([{}, {"method": "skipgram"}, {"order": 2, "method": "kn", "layout": "compact"}]),
    st.floats(0.01, 0.99),
    st.lists(lines, min_size=1, max_size=4),
    st.booleans(),
)
def test_every_way_of_scoring_gives_the_weighted_sum(folder, first, second, settings, weight, queries, bos):
    models, weights = [fitted(first, **settings), fitted(second)], [weight, 1 - weight]
    (lm := mix(models, weights=weights)).save(folder / "mixed")
    for i, part in enumerate(models):
        part.save(folder / str(i))
    model, parts, states = kenlm.Model(folder / "mixed"), [kenlm.Model(folder / name) for name in "01"], []
    assert set(lm.words) == set(models[0].words) | set(models[1].words)
    assert list(model.score_batch(queries, bos=bos)) == [model.score(line, bos=bos) for line in queries]
    for line in queries:
        assert_is_the_sum(model, parts, weights, line, bos)
        context = ["<s>"] * bos + line.split()
        assert lm.distribution(context) == pytest.approx([lm.score(word, context) for word in lm.words], rel=1e-4)
        assert mass_after(kenlm, model, lm.words, context) == pytest.approx(1, abs=1e-6)
        own = [kenlm.State() for _ in range(3)]
        for word in context:
            for each, state in zip([model, *parts], own, strict=True):
                each.BaseScore(state, word, state)
        states.append(own)
    for a, b in itertools.combinations(states, 2):
        assert (a[0] == b[0]) == (a[1:] == b[1:])


@pytest.mark.parametrize("name", ["model.arpa", "probing.bin", "trie.bin"])
def test_a_kenlm_part_counts_as_real_kenlm_scores_it(name, tmp_path):
    fitted([["the", "zebra", "sat"], *TOY[:1]]).save(tmp_path / "own")
    cnlm("mix", tmp_path / "own", SAMPLES / name, "--model", tmp_path / "mixed", "--weights", 3, 1)
    parts = [kenlm.Model(tmp_path / "own"), need_module("kenlm").Model(str(SAMPLES / name))]
    model, lm = kenlm.Model(tmp_path / "mixed"), CNLanguageModel.load(tmp_path / "mixed")
    for line in ("the zebra sat on the dog", "a gnu ran", ""):
        assert_is_the_sum(model, parts, [0.75, 0.25], line)
    assert lm.weights == [0.75, 0.25]
    assert lm.distribution(["<s>", "the"]).sum() == pytest.approx(1, abs=1e-5)


@pytest.fixture(scope="module")
def halves(train, ptb, tmp_path_factory):
    folder = tmp_path_factory.mktemp("halves")
    fitted(train[:500]).save(folder / "small")
    fitted(ptb["train"][10_000:13_000], 3, method="mkn").export_arpa(folder / "large.arpa")
    (folder / "dev").write_text(as_text(ptb["valid"][:300]))
    cnlm("mix", folder / "small", folder / "large.arpa", "--model", folder / "mixed", "--dev", folder / "dev")
    return folder


def test_fitted_weights_are_the_best_on_the_dev_text(halves, ptb):
    dev, parts = ptb["valid"][:300], [halves / "small", halves / "large.arpa"]
    best = CNLanguageModel.load(halves / "mixed")
    assert mix(parts, dev=dev).weights == pytest.approx(best.weights, rel=1e-12)
    for change in (-0.02, 0.02):
        other = mix(parts, weights=[best.weights[0] + change, best.weights[1] - change])
        assert best.sentence_perplexity(dev, include_unknown=False) < other.sentence_perplexity(
            dev, include_unknown=False
        )


def test_it_works_wherever_a_model_does(halves, tmp_path):
    path, line = halves / "mixed", "the company said it will"
    model, lm = kenlm.Model(path), CNLanguageModel.load(path)
    wanted = pytest.approx(model.score(line), abs=1e-5)
    (tmp_path / "text").write_text(line + "\n")
    assert next(score_files(path, tmp_path / "text")).log10 == wanted
    assert next(score_files(pickle.loads(pickle.dumps(lm)), tmp_path / "text")).log10 == wanted
    assert float(cnlm("query", path, "-v", "sentence", stdin=line).stdout.split()[1]) == wanted
    assert next(rescore(path, [f"0 ||| {line} ||| F= 0 ||| 0"], weight=1))[0].total == wanted
    assert KenLMLanguageModel(path).top_k(["the"]) == lm.top_k(["the"])
    assert set(lm.generate(20, random_seed=0)) <= set(lm.words)
    assert cnlm("vocab", path).stdout.split() == model.vocabulary()
    assert json.loads(cnlm("info", path, "--json", "--verify").stdout)["part_1"]["method"] == "expected"
    (document := model.document()).add(line)
    assert document.distribution("the").sum() == pytest.approx(1, abs=1e-5)
    assert document.score(line) > model.score(line)
    cnlm("convert", path, tmp_path / "compact", "--layout", "compact")
    assert (tmp_path / "compact").stat().st_size < path.stat().st_size
    assert kenlm.Model(tmp_path / "compact").score(line) == wanted
    assert mix([lm, halves / "small"]).weights == pytest.approx([lm.weights[0] / 2, lm.weights[1] / 2, 0.5])


@given(corpora, other_corpora, st.integers(1, 4))
def test_its_export_sums_to_1_and_is_exact_where_it_lists(folder, first, second, order):
    fitted(second, 3, method="kn").export_arpa(folder / "second.arpa", prune=[0, 0, 1])
    (lm := mix([fitted(first, order), folder / "second.arpa"], weights=[1, 2])).export_arpa(folder / "m.arpa")
    listed, model = listed_ngrams(folder / "m.arpa"), kenlm.Model(folder / "m.arpa")
    assert set(listed) >= {*listed_ngrams(folder / "second.arpa"), *(("<s>", *each, "</s>")[:order] for each in first)}
    for ngram, log10 in listed.items():
        assert ngram == ("<s>",) or 10**log10 == pytest.approx(lm.score(ngram[-1], ngram[:-1]), rel=1e-5)
    for context in itertools.islice((ngram for ngram in listed if "</s>" not in ngram), 0, None, 5):
        assert mass_after(kenlm, model, lm.words, context) == pytest.approx(1, abs=1e-4)


def test_the_loss_from_exporting_is_stated(halves, ptb, tmp_path):
    assert "--dev TEXT measures the loss" in cnlm("export", halves / "mixed", tmp_path / "m.arpa", "-o", 3).stderr
    printed = cnlm("export", halves / "mixed", tmp_path / "m.arpa", "-o", 3, "--dev", halves / "dev").stdout
    real = need_module("kenlm").Model(str(tmp_path / "m.arpa"))
    known = [
        score
        for line in as_text(ptb["valid"][:300]).splitlines()
        for score, _, oov in real.full_scores(line)
        if not oov
    ]
    before, after = map(float, re.findall(r"(\S+) as", printed))
    assert after == pytest.approx(10 ** -np.mean(known), abs=0.01)
    assert after == pytest.approx(before, rel=0.05)


def test_what_cannot_be_mixed_or_exported_gets_one_line(tmp_path):
    own, out = tmp_path / "own", ["--model", tmp_path / "out"]
    fitted(TOY).save(own)
    for name, tokenizer in {"char": "char", "de": Tokenizer("moses", "de"), "en": "moses"}.items():
        fitted(TOY, tokenizer=tokenizer).save(tmp_path / name)
    (tmp_path / "blank").write_text("\n")
    for arguments, message in [
        ([own], "at least two"),
        ([own, tmp_path / "char"], "tokenizers differ.*whitespace.*char"),
        ([tmp_path / "de", tmp_path / "en"], "moses for de.*moses for en"),
        ([tmp_path / "char", SAMPLES / "trie.bin"], "cannot have come from char"),
        ([own, own, "--weights", 1], "2 models and 1 weights"),
        ([own, own, "--weights", 1, 0], "above 0"),
        ([own, own, "--weights", 1, "nan"], "finite"),
        ([own, own, "--dev", tmp_path / "blank"], "no words"),
        ([own, tmp_path / "blank"], "blank: not an nltk-cnlm model"),
    ]:
        assert re.search(message, cnlm_error("mix", *arguments, *out))
    assert "also an input" in cnlm_error("mix", own, own, "--model", own)
    assert not (tmp_path / "out").exists()

    assert mix([tmp_path / "de", SAMPLES / "trie.bin"]).tokenizer.lang == "de"
    for parts, flags, message in [
        ([own, fitted(TOY, method="skipgram")], ["-o", 3], "cannot hold method 'skipgram'"),
        ([own, own], [], "choose one with -o"),
        ([own, own], ["-o", 3, "--prune", 0, 1], "no counts to prune by"),
    ]:
        mix(parts).save(tmp_path / "out")
        assert message in cnlm_error("export", tmp_path / "out", tmp_path / "m.arpa", *flags)
    with pytest.warns(UserWarning, match="does not sum to 1"):
        mix([own, fitted(TOY, method="branch")])
    with pytest.raises(TypeError, match="models must be a list"):
        mix({own: 0.9, SAMPLES / "trie.bin": 0.1})
    fitted([["The", "Cat"]], 2).export_arpa(tmp_path / "cased.arpa")
    with pytest.raises(ValueError, match="cannot have come from whitespace in lower case"):
        mix([fitted(TOY, tokenizer=Tokenizer(lowercase=True)), tmp_path / "cased.arpa"])
    mix([own, SAMPLES / "model.arpa"]).export_arpa(tmp_path / "m.arpa", 1)
    assert set(map(len, listed_ngrams(tmp_path / "m.arpa"))) == {1}
    with pytest.raises(NotImplementedError, match="mix them again"):
        mix([own, own]).fit(TOY)


def test_a_saved_mixture_keeps_its_scores_and_damage_is_found(tmp_path):
    """The file stands for those that users have saved, so never regenerate it."""
    path = ROOT / "tests" / "format_2" / "mixture.cnlm"
    parts = [
        kenlm.Model(each) for each in (ROOT / "tests/format_1/kn.cnlm", SAMPLES / "model.arpa", SAMPLES / "trie.bin")
    ]
    for line in ("the cat sat on the mat", "a dog ran zebra"):
        assert_is_the_sum(kenlm.Model(path), parts, [0.5, 0.25, 0.25], line)
    data = path.read_bytes()
    for place in range(0, len(data), 211):
        (tmp_path / "bad").write_bytes(data[:place] + bytes([data[place] ^ 4]) + data[place + 1 :])
        with pytest.raises(FormatError):
            kenlm.Model(tmp_path / "bad")
