"""On new text, a model of text that repeats is no worse than Kneser-Ney, and the user is told of the repeats."""

import json
import random
import re
import statistics
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import as_text, cnlm, file_bytes, fitted

from nltk_cnlm import CNLanguageModel, KenLMLanguageModel, compare, mix

pytestmark = pytest.mark.filterwarnings("ignore:about .* of the training text is repeated")

COMMANDS = [
    f"{verb} {number} {thing} to the {place} {time}".split()
    for verb in ("send", "bring", "take back")
    for number in ("one", "two", "some more")
    for thing in ("boxes", "letters", "keys", "chairs")
    for place in ("office", "shop", "yard", "station")
    for time in ("", "today", "after lunch")
]
OTHER_COMMANDS = [
    line.split()
    for line in ("send the keys", "bring two chairs today", "to the shop take back one", "take the letters back today")
]


def perturbed(line, chance, generator, words):
    return [generator.choice(words) if generator.random() < chance else word for word in line]


def windows(lines, width, step):
    words = [word for line in lines for word in line]
    return [words[start : start + width] for start in range(0, len(words), step)]


def characters(lines):
    return [list("_".join(line)) for line in lines]


def subwords(lines):
    return [[word[i : i + 3] for word in line for i in range(0, len(word), 3)] for line in lines]


def perplexity(lm, text):
    return lm.sentence_perplexity(text, include_unknown=False)


def ratios(text, tests, **options):
    """The perplexity on each test text, over that of a Kneser-Ney 5-gram."""
    ours, five_gram = fitted(text, layout="compact", **options), fitted(text, 5, method="mkn", layout="compact")
    return [perplexity(ours, test) / perplexity(five_gram, test) for test in tests]


def said_share(caught):
    (warning,) = caught
    return int(re.match(r"about (\d+)%", str(warning.message))[1])


REPETITIONS = {
    "twice": lambda lines: lines * 2,
    "numbered": lambda lines: [[str(number), *line] for number, line in enumerate(lines * 2)],
    "a word changed": lambda lines: lines + [[*line[:3], "other", *line[4:]] for line in lines],
    "windows": lambda lines: windows(lines, 40, 10),
    "wrapped again": lambda lines: lines + windows(lines, 13, 13),
    "one long line": lambda lines: [[word for line in lines * 3 for word in line]],
    "a hundred times": lambda lines: lines[:150] * 100,
}


@pytest.mark.parametrize(("method", "bound"), [("expected", 1.02), ("skipgram", 0.97)])
@pytest.mark.parametrize("repetition", REPETITIONS)
def test_new_text_and_the_training_text_both_beat_kneser_ney(train, held_out, repetition, method, bound):
    text = REPETITIONS[repetition](train[:1500])
    on_new, on_own = ratios(text, [held_out, text[::7]], method=method)
    assert on_new < bound
    assert on_own < 1


@pytest.mark.parametrize("method", ["expected", "skipgram"])
@pytest.mark.parametrize("split", [characters, subwords])
def test_smaller_tokens_twice(train, held_out, split, method):
    assert ratios(split(train[:500]) * 2, [split(held_out)], method=method)[0] < 1.02


@pytest.mark.parametrize("method", ["expected", "skipgram"])
@pytest.mark.parametrize("form", [list, characters, lambda lines: lines * 10], ids=["words", "characters", "ten times"])
def test_a_closed_grammar_leaves_room_for_other_lines(form, method):
    on_new, on_own = ratios(form(COMMANDS), [form(OTHER_COMMANDS), form(COMMANDS)], method=method)
    assert on_new < 1.1
    assert on_own < 1.01


@settings(max_examples=25)
@given(
    start=st.integers(0, 2000),
    size=st.integers(300, 1000),
    share=st.sampled_from([0.3, 0.7, 1]),
    copies=st.integers(1, 6),
    chance=st.sampled_from([0, 0.03, 0.1]),
    shuffles=st.booleans(),
    seed=st.integers(0, 1000),
)
def test_any_duplicated_and_perturbed_text(train, held_out, start, size, share, copies, chance, shuffles, seed):
    generator, lines = random.Random(seed), train[start : start + size]
    words = [word for line in lines for word in line]
    text = lines + [perturbed(line, chance, generator, words) for line in lines[: int(share * size)] * copies]
    if shuffles:
        generator.shuffle(text)
    assert ratios(text, [held_out], method="expected")[0] < 1.02
    assert ratios(text, [held_out], method="skipgram")[0] < 0.97


def test_a_tiny_text(train, held_out):
    assert ratios(train[:80], [held_out])[0] < 1


def test_gibbs_is_not_misled_by_near_copies(train, held_out):
    generator, words = random.Random(0), [word for line in train for word in line]
    text = [perturbed(line, 0.1, generator, words) for line in train[:1000] * 4]
    assert ratios(text, [held_out], method="gibbs", burn_in=10, samples=2, thin=1)[0] < 1.02


@pytest.mark.parametrize("pruning", [{}, {"prune": [0, 0, 1]}, {"max_ngrams": 20_000}])
def test_an_export_is_level_with_kneser_neys(train, held_out, tmp_path, pruning):
    figures = []
    for method in ("expected", "mkn"):
        fitted(train[:1500] * 2, method=method).export_arpa(tmp_path / "m.arpa", order=5, **pruning)
        figures.append(perplexity(KenLMLanguageModel(tmp_path / "m.arpa"), held_out))
    assert figures[0] < 1.02 * figures[1]


def test_lmplz_with_the_method_that_it_recommends(train, held_out, tmp_path):
    figures = []
    for flags in (["--method", "expected"], ["--discount_fallback"]):
        done = cnlm("lmplz", "-o", 3, *flags, "--arpa", tmp_path / "m.arpa", stdin=as_text(train[:1500] * 3))
        assert "of the training text is repeated" in done.stderr
        figures.append(perplexity(KenLMLanguageModel(tmp_path / "m.arpa"), held_out))
    assert figures[0] < 1.02 * figures[1]


@pytest.mark.parametrize("method", ["expected", "skipgram", "gibbs"])
def test_the_file_does_not_depend_on_threads_and_counts_every_copy(train, method):
    one, three = (fitted(train[:700] * 4, method=method, threads=threads) for threads in (1, 3))
    assert file_bytes(one) == file_bytes(three)
    assert one.counts["the"] == 4 * sum(line.count("the") for line in train[:700])


@pytest.mark.parametrize("split", [list, characters])
@pytest.mark.parametrize(("times", "share"), [(2, 50), (5, 80)])
def test_training_says_how_much_is_repeated(train, split, times, share):
    with pytest.warns(UserWarning, match="of the training text is repeated") as caught:
        fitted(split(train[:500]) * times, method="mkn")
    assert abs(said_share(caught) - share) <= 3


@pytest.mark.parametrize("split", [list, characters])
def test_clean_text_gets_no_warning(train, held_out, split):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        lm = CNLanguageModel()
        lm.fit(split(train[:1000]), dev=split(held_out))
        lm.document([split(held_out)])
        mix([lm, fitted(split(train[2000:]))], dev=split(held_out))


def test_dev_text_from_the_training_text_gets_a_warning(model, train, held_out):
    dev, other = train[:300] + held_out[:100], fitted(held_out[100:])
    copied = 100 * sum(len(line) + 1 for line in train[:300]) / sum(len(line) + 1 for line in dev)
    uses = [
        lambda: CNLanguageModel().fit(train, dev=dev),
        lambda: CNLanguageModel(method="skipgram").fit(train, dev=dev),
        lambda: mix([other, model], dev=dev),
        lambda: model.document([dev]),
        lambda: mix([other, model]).document([dev]),
    ]
    for use in uses:
        with pytest.warns(UserWarning, match="of the dev text is copied from the training text") as caught:
            use()
        assert abs(said_share(caught) - copied) <= 2


@pytest.mark.parametrize("repeat", [lambda lines: windows(lines, 40, 10), lambda lines: sorted(lines * 10)])
def test_gates_fitted_on_repeats_still_help_new_documents(model, ptb, held_out, repeat):
    def mean_log10(document):
        log10s = []
        for line in held_out:
            log10s += (log10 for log10, _, unknown in document.full_scores(line) if not unknown)
            document.add(line)
        return statistics.fmean(log10s)

    dev = [repeat(ptb["valid"][start : start + 50]) for start in range(1000, 2500, 50)]
    assert 10 ** -mean_log10(model.document(dev)) < 1.1 * 10 ** -mean_log10(model.document())


def test_compare_says_how_much_is_copied(train, held_out, tmp_path):
    long_lines = [line for line in train[:400] if len(line) > 20][:50]
    copies = long_lines[:30] + [["indeed", *line] for line in long_lines[30:]]
    test = copies + held_out[:70]
    (tmp_path / "train").write_text(as_text(train[:400] * 2))
    (tmp_path / "test").write_text(as_text(test))
    command = ["compare", "--train", "train", "--test", "test", "--method", "expected"]
    report = json.loads(cnlm(*command, "--json", cwd=tmp_path).stdout)
    assert report["copied_sentences"] == 30
    copied_tokens = sum(len(line) + 1 for line in long_lines)
    assert report["copied_share"] == pytest.approx(copied_tokens / report["tokens"], abs=0.01)
    assert report["repeated_share"] == pytest.approx(0.5, abs=0.03)
    assert f"{report['copied_share']:.0%} of the tokens, 30 whole sentences" in cnlm(*command, cwd=tmp_path).stdout

    fitted(train[:400], 3).export_arpa(tmp_path / "m.arpa")
    alone = compare(tmp_path / "train", test, methods=[], kenlm=tmp_path / "m.arpa")
    assert alone["copied_share"] == report["copied_share"]
