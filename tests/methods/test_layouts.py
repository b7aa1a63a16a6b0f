"""The fast layout against the compact one, and changing between them."""

import itertools
import json
import math
import pickle
import random
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import TOY, as_text, cnlm, cnlm_error, corpora, file_bytes, fitted, trace

from nltk_cnlm import CNLanguageModel, kenlm
from nltk_cnlm._methods import layouts
from nltk_cnlm._models.opening import open_file

RELEASED = Path(__file__).parents[1] / "format_1"
METHODS = ["expected", "kn", "mkn"]
# In log10. skipgram works out its network in single precision.
TOLERANCE, SKIPGRAM_TOLERANCE = 1e-7, 5e-5
lines = st.lists(st.sampled_from([*"aaaabbbcdz", "<s>", "</s>", "<unk>"]), max_size=14).map(" ".join)


def both(folder, text, *args, **options):
    for layout in ("fast", "compact"):
        fitted(text, *args, layout=layout, **options).save(folder / layout)
    return kenlm.Model(folder / "fast"), kenlm.Model(folder / "compact")


def assert_same_scores(fast, compact, line, bos=True, eos=True, tolerance=TOLERANCE):
    ours, wanted = (list(model.full_scores(line, bos, eos)) for model in (fast, compact))
    assert [token[1:] for token in ours] == [token[1:] for token in wanted]
    assert [token[0] for token in ours] == pytest.approx([token[0] for token in wanted], abs=tolerance, rel=0)
    assert fast.score(line, bos, eos) == pytest.approx(sum(token[0] for token in ours), abs=1e-9)


def states_along(model, line):
    state = kenlm.State()
    model.BeginSentenceWrite(state)
    for word in line.split():
        yield state
        model.BaseScore(state, word, state := kenlm.State())
    yield state


def assert_same_model(fast, compact, queries, bos, eos, tolerance=TOLERANCE):
    for line in queries:
        assert_same_scores(fast, compact, line, bos, eos, tolerance)
    assert list(fast.score_batch(queries, bos=bos, eos=eos)) == [fast.score(line, bos, eos) for line in queries]
    states = [
        pair for line in queries for pair in zip(states_along(fast, line), states_along(compact, line), strict=True)
    ]
    for (a, tree_a), (b, tree_b) in itertools.combinations(states, 2):
        assert (a == b) == (tree_a == tree_b)
        assert a != b or hash(a) == hash(b)


@settings(max_examples=150)
@given(
    corpora,
    st.lists(lines, min_size=1, max_size=4),
    st.sampled_from(METHODS),
    st.sampled_from([None, None, 1, 2, 3, 4, 6]),
    st.booleans(),
    st.booleans(),
)
@example([["a"]], ["<s> a a"], "expected", None, False, True)
@example([["a", "<unk>", "b"], ["<unk>", "b"]], ["a z b"], "kn", None, True, True)
def test_layouts_agree_on_every_token_and_merge_the_same_states(folder, text, queries, method, order, bos, eos):
    fast, compact = both(folder, [*text, *text[::3]] if bos else text, order, method=method)
    assert_same_model(fast, compact, [*queries, *as_text(text[:3]).splitlines()], bos, eos)


skipgram_options = st.one_of(
    st.fixed_dictionaries(
        {
            "order": st.sampled_from([None, None, 1, 2, 3, 6]),
            "classes": st.sampled_from([0, 2, 4]),
            "patterns": st.sampled_from([0, 5, 21]),
            "window": st.sampled_from([0, 1, 3, 32]),
        }
    ),
    st.fixed_dictionaries({"order": st.integers(1, 6), "backoff": st.sampled_from(["ngram", "limited", "full"])}),
)


@settings(max_examples=120)
@given(corpora, st.lists(lines, min_size=1, max_size=4), skipgram_options, st.integers(1, 3), st.booleans())
def test_skipgram_layouts_agree_under_every_option(folder, text, queries, options, least_count, bos):
    lm = CNLanguageModel(method="skipgram", min_pattern_count=least_count, **options)
    lm.fit(text * 2 + text[::2], dev=[sentence[::-1] for sentence in text] + text)
    lm.save(folder / "fast")
    open_file(folder / "fast").converted("compact").save(folder / "compact")
    fast, compact = kenlm.Model(folder / "fast"), kenlm.Model(folder / "compact")
    assert lm.layout == "fast"
    assert_same_model(fast, compact, [*queries, *as_text(text[:3]).splitlines()], bos, True, SKIPGRAM_TOLERANCE)


@pytest.mark.parametrize("patterns", [5, 21])  # The widest patterns need the wide slots.
def test_skipgram_layouts_agree_on_real_text(patterns, train, held_out, tmp_path):
    fast, compact = both(tmp_path, train, method="skipgram", patterns=patterns)
    for sentence in [*held_out, *train[:300], list(itertools.chain(*train[:40]))]:
        assert_same_scores(fast, compact, " ".join(sentence), tolerance=SKIPGRAM_TOLERANCE)
    lm, tree = (CNLanguageModel.load(tmp_path / layout) for layout in ("fast", "compact"))
    assert lm.sentence_perplexity(held_out) == pytest.approx(tree.sentence_perplexity(held_out), rel=1e-6)
    for context in (["<s>"], ["in", "the"], train[7][:9], ["zebra"]):
        assert math.fsum(lm.score(word, context) for word in lm.words) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(("method", "order"), [("expected", None), ("mkn", 5), ("kn", 300)])
def test_layouts_agree_on_real_text(method, order, train, held_out, tmp_path):
    fast, compact = both(tmp_path, train, order, method=method)
    for sentence in [*held_out, *train[:300], list(itertools.chain(*train[:40]))]:
        assert_same_scores(fast, compact, " ".join(sentence))
    lm, tree = (CNLanguageModel.load(tmp_path / layout) for layout in ("fast", "compact"))
    assert lm.sentence_perplexity(held_out) == pytest.approx(tree.sentence_perplexity(held_out), rel=1e-7)
    for context in (["<s>"], ["in", "the"], train[7][:9], ["zebra"]):
        assert math.fsum(lm.score(word, context) for word in lm.words) == pytest.approx(1, abs=6e-8)


def test_words_of_every_length_are_told_apart(tmp_path):
    words = [stem[:size] + end for size in range(70) for stem in ("x" * 70, "é" * 70) for end in "ab\0"]
    fast, compact = both(tmp_path, [words[::2]], 1, method="kn")
    for gap in (" ", "\t\r ", " " * 64):
        assert_same_scores(fast, compact, gap.join(words))


def _fibonacci_word(size):
    shorter, longer = ["a"], ["a", "b"]
    while len(longer) < size:
        shorter, longer = longer, longer + shorter
    return longer


def _versions(generator):
    text = [str(generator.randrange(1000)) for _ in range(1000)]
    for _ in range(100):
        text[generator.randrange(len(text))] = "changed"
        yield list(text)


@pytest.mark.parametrize(
    "text",
    [
        [["a"] * 100_000],
        [TOY[0]] * 20_000,
        [[str(i * i % 50_021 % 1000) for i in range(50_000)]] * 2,
        [_fibonacci_word(100_000)],
        list(_versions(random.Random(0))),
        [random.Random(0).choices("ab", k=100_000)],
    ],
    ids=["one token", "one sentence", "one long line twice", "fibonacci", "versions", "two tokens at random"],
)
def test_repetitive_text_gives_a_bounded_file_and_the_same_scores(text, tmp_path):
    fast, compact = both(tmp_path, text)
    assert (tmp_path / "fast").stat().st_size < 50 * sum(map(len, text))
    assert_same_scores(fast, compact, " ".join([*text[-1][:700], "z", *text[0][-300:]]))


def test_threads_do_not_change_the_file(ptb):
    assert len({file_bytes(fitted(ptb["train"][:12_000], method="kn", threads=threads)) for threads in (1, 2, 5)}) == 1


@pytest.mark.parametrize(("method", "order"), [("expected", None), ("mkn", 3), ("skipgram", None)])
def test_converting_gives_the_file_that_training_would(method, order, train, held_out, tmp_path):
    for layout in ("fast", "compact"):
        lm = CNLanguageModel(order, method=method, layout=layout)
        lm.fit(train, **({"dev": held_out} if method == "expected" else {}))
        lm.save(tmp_path / layout)
    for source, layout in itertools.product(("fast", "compact"), repeat=2):
        cnlm("convert", tmp_path / source, tmp_path / "out", "--layout", layout)
        assert (tmp_path / "out").read_bytes() == (tmp_path / layout).read_bytes()


@pytest.mark.parametrize("method", [*METHODS, "skipgram", "skipgram-full"])
def test_a_released_file_converts_in_place_and_back(method, tmp_path):
    record, path = json.loads((RELEASED / "scores.json").read_text("utf-8")), tmp_path / "model"
    cnlm("convert", RELEASED / f"{method}.cnlm", path)
    assert CNLanguageModel.load(path).layout == "fast"
    wanted = record["models"][f"{method}.cnlm"]["log10"]
    tolerance = 1e-6 if method in METHODS else SKIPGRAM_TOLERANCE
    assert kenlm.Model(path).score_batch(record["sentences"]) == pytest.approx(wanted, abs=tolerance, rel=0)
    cnlm("convert", path, path, "--layout", "compact")
    assert path.read_bytes() == (RELEASED / f"{method}.cnlm").read_bytes()


def test_other_methods_are_compact(tmp_path):
    assert fitted(TOY, method="branch").layout == "compact"
    assert "no fast layout" in cnlm_error("convert", RELEASED / "gibbs.cnlm", tmp_path / "out")
    with pytest.raises(ValueError, match="no fast layout"):
        CNLanguageModel(method="gibbs", layout="fast")
    with pytest.raises(ValueError, match="choose from fast, compact"):
        CNLanguageModel(layout="probing")


def test_a_large_text_is_compact_by_default_and_says_so(monkeypatch):
    monkeypatch.setattr(layouts, "MOST_TOKENS_FAST_BY_DEFAULT", 22)
    lm = fitted(TOY)
    assert lm.layout == "fast"
    with pytest.warns(UserWarning, match="24 tokens.*compact.*cnlm convert"):
        lm.fit([["more"]])
    assert lm.layout == "compact"
    assert fitted(TOY * 2, layout="fast").layout == "fast"


@pytest.mark.parametrize("layout", ["fast", "compact"])
def test_the_layout_lasts_and_info_shows_it(layout, tmp_path):
    cnlm("train", "-", "--model", tmp_path / "model", "--layout", layout, stdin=as_text(TOY))
    facts = json.loads(cnlm("info", tmp_path / "model", "--json").stdout)
    assert (facts["layout"], "ngram_table" in facts["sections"]) == (layout, layout == "fast")
    assert 0 < facts["bytes"] - sum(facts["sections"].values()) < 600
    lm = pickle.loads(pickle.dumps(CNLanguageModel.load(tmp_path / "model")))
    lm.fit(TOY)
    assert lm.layout == layout


@pytest.mark.parametrize(
    "options",
    [{}, {"patterns": 21, "window": 30}, {"window": 0}, *({"backoff": each} for each in ("ngram", "full", "limited"))],
    ids=str,
)
def test_skipgram_gives_the_same_bits_word_by_word_as_for_a_sentence(options, train, held_out, tmp_path):
    order = 4 if "backoff" in options else None
    fitted(train[:600], order, method="skipgram", **options).save(tmp_path / "model")
    odd = [["the", "<s>", "the", "the", "zzz", "the", "</s>", "the"], train[5] * 3, []]
    rows = trace(kenlm, tmp_path / "model", [*held_out[:60], *train[:20], *odd * 4])
    assert rows[:, :3].tolist() == rows[:, 3:6].tolist()
