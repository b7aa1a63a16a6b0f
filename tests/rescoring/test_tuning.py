"""Tests tuning: matching the references, the metrics, and fitting and saving weights."""

import json
import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import TOY, cnlm, cnlm_error, fitted, need_module

from nltk_cnlm import kenlm, rescore, tune_rescoring, tune_weights
from nltk_cnlm._rescoring import expected_error

pytestmark = pytest.mark.filterwarnings("ignore:.*(even after tuning|unknown to the model|no-break|some hypotheses)")


def listed(segments, first=0):
    """Returns the lines of an n-best list, given each segment's texts in the decoder's order, and the first id."""
    return [
        f"{i} ||| {text} ||| F0= 0 ||| {-j}" for i, texts in enumerate(segments, first) for j, text in enumerate(texts)
    ]


@pytest.fixture(scope="module")
def right(held_out):
    return [" ".join(sentence) for sentence in held_out if len(sentence) > 6][:120]


@pytest.fixture(scope="module")
def noisy(right):
    """An n-best list with wrong words put in. Its totals tell nothing, but `Good0` and the model see the errors."""
    generator, lines = random.Random(0), []
    for i, sentence in enumerate(right):
        for _ in range(6):
            words, errors = sentence.split(), generator.randrange(4)
            for place in generator.sample(range(len(words)), errors):
                words[place] = generator.choice(generator.choice(right).split())
            features = f"Good0= {generator.gauss(-errors, 1):.3f} noise: {generator.random():.3f} 1"
            lines.append(f"{i} ||| {' '.join(words)} ||| {features} ||| {generator.random():.3f}")
    return lines


def independent(metric, hypotheses, references, **settings):
    if metric == "wer":
        return 100 * need_module("jiwer").wer(references[0], hypotheses)
    if metric == "bleu+chrf":
        return sum(independent(each, hypotheses, references) for each in ("bleu", "chrf"))
    return getattr(need_module("sacrebleu"), f"corpus_{metric}")(hypotheses, references, **settings).score


def best(model, nbest, **settings):
    return [segment[0].text for segment in rescore(model, nbest, **settings)]


sentences = st.lists(st.sampled_from(["the", "cat", "Cat's", "sat,", "a\xa0b", " "]), min_size=1, max_size=9).map(
    " ".join
)


@pytest.mark.parametrize("metric", ["bleu", "chrf", "bleu+chrf", "wer"])
@given(rows=st.lists(st.tuples(sentences, sentences, sentences), min_size=1, max_size=3))
def test_the_metrics_are_sacrebleus_and_jiwers(metric, rows):
    hypotheses, *references = ([f"a {text}".rstrip() for text in column] for column in zip(*rows, strict=True))
    references = references[:1] if metric == "wer" else references
    tuned = tune_weights(fitted(TOY), listed([text] for text in hypotheses), references, metric=metric)
    assert tuned.before == tuned.after == pytest.approx(independent(metric, hypotheses, references))


def test_every_reference_file_counts(model_file, right, tmp_path):
    (tmp_path / "a").write_text("\n".join(right[:10]))
    (tmp_path / "b").write_text("\n".join(right[50:60]))
    nbest = listed([text] for text in right[:10])
    done = cnlm("rescore", model_file, "-", "--tune", tmp_path / "a", "--tune", tmp_path / "b", stdin="\n".join(nbest))
    assert done.stderr.startswith("BLEU 100.00 -> 100.00")
    assert tune_rescoring(model_file, nbest, [str(tmp_path / "b"), str(tmp_path / "a")]).bleu_before == pytest.approx(
        100
    )
    with pytest.raises(ValueError, match="one reference"):
        tune_rescoring(model_file, nbest, [tmp_path / "a", tmp_path / "b"], metric="wer")


def test_references_are_matched_exactly(model, right):
    def errors(nbest, references):
        return tune_rescoring(model, nbest, references, metric="wer").bleu_before

    segments, ten = [[text] for text in right[:10]], right[:10]
    assert errors(listed(segments, 1), [*ten, ""]) == errors(listed(segments)[::-1], [*ten, " ", ""]) == 0
    named = [f"utt{9 - i} ||| {text} ||| ||| 0" for i, text in enumerate(ten)]
    assert errors(named, ten) == errors(named, [f"utt{9 - i} {text}" for i, text in enumerate(ten)][::-1]) == 0
    for part in (listed(segments)[::3], listed(segments)[4:8]):
        with pytest.warns(UserWarning, match="matched by id"):
            assert errors(part, ten) == 0


@pytest.mark.parametrize(
    ("first", "change", "said"),
    [
        (0, lambda lines: lines[:-1], "11 references for 12 segments"),
        (0, lambda lines: ["a title", *lines], "from segment 0 on"),
        (1, lambda lines: [*lines, "one more"], "from segment 1 on"),
        (0, lambda lines: [*lines[:5], *lines[6:], ""], "from segment 6 on"),
        (0, lambda lines: [*lines[:5], "", *lines[5:]], "from segment 5 on"),
    ],
)
def test_references_that_are_out_of_step_are_refused(first, change, said, model, right):
    with pytest.raises(ValueError, match=said):
        tune_rescoring(model, listed(([text] for text in right[:12]), first), change(right[:12]))


def test_ids_in_references_never_count_as_words(model, right):
    nbest = [f"{i} ||| {text} ||| F= 0 ||| 0" for i, text in enumerate(right)]

    def errors(form):
        references = [form.format(i, text) for i, text in enumerate(right)]
        return tune_rescoring(model, nbest, references, metric="wer").bleu_before

    assert errors("{} {}") == errors("{}\t{}") == 0
    for form in ("utt{} {}", "{1} (spk-{0})"):
        with pytest.raises(ValueError, match="seem to have ids"):
            errors(form)


def test_hypotheses_and_references_are_compared_in_one_form(model):
    raw, cut = ["We don't give up, he said."] * 2, ["We don &apos;t gi@@ ve up , he said ."] * 2
    for hypotheses, references in ((cut, raw), (raw, cut), (cut, cut)):
        assert tune_rescoring(model, listed([text] for text in hypotheses), references).bleu_before == pytest.approx(
            100
        )
    other = ["We won &apos;t gi@@ ve up , he said ."] * 2
    wanted = independent("bleu", cut, [other], force=True)
    assert tune_rescoring(model, listed([text] for text in cut), other).bleu_before == pytest.approx(wanted)


@pytest.mark.parametrize("tune", [tune_rescoring, tune_weights])
def test_chinese_gets_its_tokenizer(tune):
    references = ["我们今天去北京开会。", "他们明天在上海吃饭。", "这个问题非常重要吗？"]
    lm, worse = fitted(map(list, references), tokenizer="char"), [text[:5] + text[:4:-1] for text in references]
    tuned = tune(lm, listed(zip(worse, references, strict=True)), references)
    figures = tuned[2:] if tune is tune_rescoring else (tuned.before, tuned.after)
    assert figures == pytest.approx((independent("bleu", worse, [references], tokenize="zh"), 100))


@pytest.mark.parametrize("metric", ["bleu", "chrf", "wer"])
def test_many_weights_beat_two_on_other_segments(metric, model, noisy, right):
    dev, test, sign = noisy[:360], noisy[360:], -1 if metric == "wer" else 1
    many, two = (tune(model, dev, right[:60], metric=metric) for tune in (tune_weights, tune_rescoring))
    assert many.after == pytest.approx(independent(metric, best(model, dev, weights=many), [right[:60]]))
    assert many.weights["decoder.Good0"] > 0 == many.weights["decoder.noise.1"]
    assert many.interval[0] < many.cross_validated - many.before < many.interval[1]
    assert min(sign * end for end in many.interval) > 0
    settings = [{"weight": 0}, {"weight": two.weight, "length_penalty": two.length_penalty}, {"weights": many}]
    none, few, most = (sign * independent(metric, best(model, test, **each), [right[60:]]) for each in settings)
    assert none < few < most


def with_only_noise(nbest):
    """Puts 40 random features in place of the one that sees the errors."""
    generator = random.Random(1)
    return [re.sub(r"Good0=[^|]*", "".join(f"N{i}= {generator.random()} " for i in range(40)), line) for line in nbest]


def test_cross_validation_shows_no_gain_from_noise(noisy, right, monkeypatch):
    monkeypatch.setattr(expected_error, "_SEGMENTS_A_FEATURE", 0)
    tuned = tune_weights(fitted([["zzz"]]), with_only_noise(noisy[:240]), right[:40], metric="wer")
    assert tuned.after < 0.7 * tuned.before
    assert tuned.interval[0] < 0 < tuned.interval[1]


def test_a_short_list_falls_back_towards_two_weights(model, noisy, right, monkeypatch):
    nbest = with_only_noise(noisy)
    dev, test = (nbest[:120], right[:20]), nbest[120:]

    def errors(**settings):
        return independent("wer", best(model, test, **settings), [right[20:]])

    two = tune_rescoring(model, *dev, metric="wer")

    def weight_of_noise(tuned):
        return sum(abs(tuned.weights[f"decoder.N{i}"]) for i in range(40)) / tuned.weights["model0"]

    fallen_back = tune_weights(model, *dev, metric="wer")
    assert errors(weights=fallen_back) <= errors(weight=two.weight, length_penalty=two.length_penalty)
    monkeypatch.setattr(expected_error, "_SEGMENTS_A_FEATURE", 0)
    assert weight_of_noise(fallen_back) < 0.1 * weight_of_noise(tune_weights(model, *dev, metric="wer"))


def test_the_total_is_the_sum_of_the_features(train, tmp_path):
    paths = [tmp_path / name for name in ("skipgram", "bigram.arpa", "plain")]
    fitted(train[:500], method="skipgram").save(paths[0])
    fitted(train[500:900], 2).export_arpa(paths[1])
    fitted(train[:500], method="mkn").save(paths[2])
    (skipgram, bigram, plain), text = map(kenlm.Model, paths), "the zzz company said"
    wanted = {
        "total": -3,
        "length": 4,
        "model0": skipgram.score(text),
        "model0.unknown": 1,
        "model0.unigram": sum(plain.score(word, False, False) for word in text.split()),
        "model0.ngram": plain.score(text),
        "model1": bigram.score(text),
        "model1.unigram": sum(bigram.score(word, False, False) for word in text.split()),
        "decoder.tm.1": 7,
    }
    for name, value in wanted.items():
        (tmp_path / "weights").write_text(json.dumps({"weights": {name: 2}}))
        [[only]] = rescore(paths[:2], [f"0 ||| {text} ||| tm: 6 7 ||| -3"], weights=tmp_path / "weights")
        assert only.total == pytest.approx(2 * value, abs=1e-4)
        assert re.findall(r"\w+=", only.features) == ["CNLM0=", "CNLM1="]


def test_a_hypothesis_that_was_ruled_out_stays_so(model, noisy, right):
    nbest = [line if i % 6 else line.rpartition(" ")[0] + " -inf" for i, line in enumerate(noisy)]
    nbest[1] = nbest[1].rpartition(" ")[0] + " -3.4e38"
    tuned = tune_weights(model, nbest, right, metric="wer")
    assert tuned.after < 0.7 * tuned.before
    assert {segment[-1].total for segment in rescore(model, nbest, weights=tuned)} == {float("-inf")}


def test_the_command_saves_weights_and_applies_them(model_file, noisy, right, tmp_path):
    (tmp_path / "nbest").write_text("\n".join(noisy))
    (tmp_path / "ref").write_text("\n".join(right))
    fitted(TOY).save(tmp_path / "toy")

    def command(flags, run=cnlm):
        return run("rescore", model_file, *flags.split(), cwd=tmp_path)

    done = command("toy nbest --tune ref --metric wer --save-weights w")
    assert re.search(r"^WER [\d.]+ -> .*\ncross-validated: .* interval -[\d.]+ to -.* real", done.stderr, re.MULTILINE)
    assert command("toy nbest --weights w").stdout == done.stdout
    assert "tuned with 2 models" in command("nbest --weights w", cnlm_error)
    assert "in another order" in cnlm("rescore", "toy", model_file, "nbest", "--weights", "w", cwd=tmp_path).stderr
    (tmp_path / "other").write_text("0 ||| it ||| F0= 1 ||| 0")
    for flags, said in [
        ("toy other --weights w", "lacks the feature Good0"),
        ("toy nbest", "a weight each"),
        ("toy nbest --tune ref", "a weight each"),
        ("nbest --save-weights w", "add --tune"),
        ("nbest --weights ref", "not a file of weights"),
        ("nbest --weights w --weight 1", "leave out --weight"),
        ("nbest --tune ref --save-weights other", "would be overwritten"),
    ]:
        assert said in command(flags, cnlm_error)
