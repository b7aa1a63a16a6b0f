"""Each decoder's list is read, ranked the right way round, and written back as it came."""

import json
import math
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cnlm, cnlm_error, fitted

from nltk_cnlm import kenlm, rescore

pytestmark = pytest.mark.filterwarnings("ignore:the list has no ids")

BAD, GOOD = "said company the", "the company said"
# The decoder likes BAD better by 0.2, and the model likes GOOD much better.
LISTS = {
    "moses": f"0 ||| {BAD}  ||| LM0= -1 -2 WP0= -3 ||| -0.4\n0 ||| {GOOD}  ||| LM0= -1 -2 WP0= -3 ||| -0.6\n",
    "old labels": f"0 ||| {BAD} ||| d: 0 w: -1 ||| -0.4 ||| 0-1=0-1\n0 ||| {GOOD} ||| d: 0 w: -1 ||| -0.6 ||| 0=0\n",
    "spans": (
        "0 ||| said |0-0| company the |1-2| ||| F= 1 ||| -0.4\n"
        f"0 ||| {GOOD} |0-2,wa=0-0 ,total=1, F= 1| ||| F= 1 ||| -0.6\n"
    ),
    "alignment": f"0 ||| {BAD} ||| 0-0 1-1 2-2 ||| F0= -0.4 ||| -0.4\n0 ||| {GOOD} |||  ||| F0= -0.6 ||| -0.6\n",
    "word scores": (
        f"0 ||| {BAD} ||| 0.9,0.1 1e-05,1 ||| WordScores= -0.1 -0.3 ||| F0=-0.4 ||| -0.4\n"
        f"0 ||| {GOOD} ||| WordScores= -0.6 ||| F0=-0.6 ||| -0.6\n"
    ),
    "joshua": f"0 ||| die firma ||| {BAD} ||| tm_pt_0=0.1 ||| -0.4\n0 ||| 7 ||| {GOOD} ||| tm_pt_0=0.1 ||| -0.6\n",
    "joshua's alignment": f"0 ||| {BAD} ||| 0-0 1-1 ||| lm_0=-1 ||| -0.4\n0 ||| {GOOD} ||| 0-0 ||| lm_0=-1 ||| -0.6\n",
    "string ids": f"spk1_utt1 ||| {BAD} ||| F0= 0 ||| -0.4\nspk1_utt1 ||| {GOOD} ||| F0= 0 ||| -0.6\n",
    "nematus": f"0 ||| {BAD} ||| 0.4\n0 ||| {GOOD} ||| 0.6\n",
    "newer nematus": f"0 ||| {BAD} ||| -0.4\n0 ||| {GOOD} ||| -0.6\n",
    "fairseq": (
        f"2020-01-01 10:00:00 | INFO | fairseq_cli.generate | loading\nS-0\tdie firma\nT-0\t{GOOD}\n"
        f"H-0\t-0.4\t{BAD}\nD-0\t-0.4\t{BAD}\nP-0\t-0.1 -0.7\nH-0\t-0.6\t{GOOD}\nD-0\t-0.6\t{GOOD}\nP-0\t-0.5 -0.7\n"
        "Generate test with beam=2: BLEU4 = 0.00\n"
    ),
    "fairseq's D lines": f"D-0\t-0.4\t{BAD}\nD-0\t-0.6\t{GOOD}\n",
    "sockeye": json.dumps({"sentence_id": 1, "translations": [BAD, GOOD], "scores": [[0.4], [0.6]]}),
    "older sockeye": json.dumps({"sentence_id": 1, "translations": [BAD, GOOD], "scores": [0.4, 0.6]}),
    "opennmt": f"{BAD}\t-0.4\n{GOOD}\t-0.6\n",
    "opennmt's alignments": f"{BAD} ||| 0-0\t-0.4\n{GOOD} ||| 0-1\t-0.6\n",
    "opennmt-tf": f"-0.4 ||| {BAD}\n-0.6 ||| {GOOD}\n",
}


def written(model, text, **settings):
    return "".join(f"{segment}\n" for segment in rescore(model, text.splitlines(), **settings))


@pytest.mark.parametrize("name", LISTS)
def test_a_list_is_recognised_and_ranked(name, model_file, tmp_path):
    (tmp_path / "list.json").write_text(LISTS[name])
    score = kenlm.Model(model_file).score
    [untouched], [ranked] = (rescore(model_file, tmp_path / "list.json", weight=weight) for weight in (0, 0.5))
    assert [(each.text, each.total) for each in untouched] == [(BAD, -0.4), (GOOD, -0.6)]
    assert [each.text for each in ranked] == [GOOD, BAD]
    assert [each.total for each in ranked] == pytest.approx([score(GOOD) / 2 - 0.6, score(BAD) / 2 - 0.4])
    # What was written is a list of the same decoder, with the new totals.
    [again] = rescore(model_file, str(ranked).splitlines(), weight=0, name="LM1")
    assert [(each.text, each.total) for each in again] == [(each.text, pytest.approx(each.total)) for each in ranked]


@pytest.mark.parametrize("name", [name for name in LISTS if "sockeye" not in name])
def test_with_no_weight_a_list_is_written_as_it_came(name, model_file):
    def without_the_feature(text):
        return [[word for word in line.split(" ") if word] for line in text.splitlines()]

    lines = without_the_feature(written(model_file, LISTS[name], weight=0))
    for words in (words for words in lines if "CNLM0=" in words):
        del words[words.index("CNLM0=") : words.index("CNLM0=") + 2]
    assert lines == without_the_feature(LISTS[name])


def test_fairseqs_lines_move_with_their_hypothesis_and_the_best_come_by_id(model_file):
    total = f"{kenlm.Model(model_file).score(GOOD) - 0.6:.10g}"
    assert written(model_file, LISTS["fairseq"]).splitlines()[2:6] == [
        f"T-0\t{GOOD}",
        f"H-0\t{total}\t{GOOD}",
        f"D-0\t{total}\t{GOOD}",
        "P-0\t-0.5 -0.7",
    ]
    by_length = "S-1\tx\nH-1\t-1\tit\nS-2\tx\nH-2\t-1\t\n" + LISTS["fairseq"]
    assert written(model_file, by_length, weight=0) == by_length
    done = cnlm("rescore", model_file, "-", "--best", stdin=by_length)
    assert (done.stdout, done.stderr) == (f"{GOOD}\nit\n\n", "")


def test_sockeyes_record_keeps_its_other_fields(model_file):
    factors = [{"factor1": "A"}, {"factor1": "B"}]
    record = {"sentence_id": "é", "text": "x", "tags": [1, 2], "translation": BAD, "score": 0.4, "factor1": "A"}
    record |= {"translations": [BAD, GOOD], "scores": [[0.4, 7], [0.6, 8]], "translations_factors": factors}
    empty = '{"sentence_id": 2, "translation": "", "score": -Infinity}'
    first, second = map(json.loads, written(model_file, f"{json.dumps(record)}\n{empty}").splitlines())
    good, bad = (pytest.approx(cost - kenlm.Model(model_file).score(text)) for cost, text in ((0.6, GOOD), (0.4, BAD)))
    assert first.pop("cnlm_features")[0].startswith("CNLM0= -")
    assert first == record | {"translation": GOOD, "score": good, "factor1": "B", "translations": [GOOD, BAD]} | {
        "scores": [[good, 8], [bad, 7]],
        "translations_factors": factors[::-1],
    }
    assert second.items() > json.loads(empty).items()


def test_opennmts_segments_are_found_from_the_scores_or_given(model_file):
    lines = [f"it\t{score}" for score in (-1, -2, -3, -4, -1, -2)]
    with pytest.warns(UserWarning, match="suggest 2 lines for each input"):
        assert [[each.segment for each in segment] for segment in rescore(model_file, lines)] == [
            [0, 0],
            [1, 1],
            [2, 2],
        ]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert list(map(len, rescore(model_file, lines, n_best=3))) == [3, 3]
        assert list(map(len, rescore(model_file, lines * 10))) == [2] * 30
    with pytest.raises(ValueError, match="has 2 of 4 lines; check n_best="):
        list(rescore(model_file, lines, n_best=4))


def test_spans_are_left_out_of_the_best_and_padded_ids_stay(model_file):
    assert cnlm("rescore", model_file, "-", "--best", stdin=LISTS["spans"]).stdout == GOOD + "\n"
    [[only]] = rescore(model_file, ["007 ||| it ||| ||| 0"])
    assert (only.segment, str(only)[:13]) == (7, "007 ||| it ||")


@pytest.mark.parametrize(
    ("text", "format"),
    [(f"0 ||| {GOOD} ||| 0.6\n0 ||| {BAD} ||| 0.4\n", "nematus"), (f"{GOOD}\t0.4\n{BAD}\t0.6\n", "opennmt")],
)
def test_a_layout_that_is_not_certain_must_be_named(text, format, model_file):
    assert "--format" in cnlm_error("rescore", model_file, "-", stdin=text)
    flags = ["--format", format, "--weight", 0, "--best"]
    assert cnlm("rescore", model_file, "-", *flags, stdin=text).stdout.splitlines()[-1] == BAD


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("moses", "1 ||| a ||| b c ||| F= 1 ||| 1"),
        ("nematus", "1 ||| a ||| F= 1 ||| 1"),
        ("nematus", "1 ||| a ||| nan"),
        ("fairseq's D lines", "H-1\tnone\ta"),
        ("fairseq's D lines", "H-1 -0.4 a"),
        ("opennmt", "no score"),
        ("sockeye", '\n{"translations": ["a"], "scores": []}'),
        ("sockeye", '\n{"translations": ["a"], "scores": [null]}'),
        ("sockeye", '\n{"translations": [1], "scores": [1]}'),
        ("sockeye", '\n{"sentence_id": 1, "translation": "a", "score": 1}'),
        ("sockeye", "\n[1"),
    ],
)
def test_a_malformed_line_is_named(name, line, model_file):
    lines = (LISTS[name] + line).splitlines()
    with pytest.raises(ValueError, match=f"the n-best list, line {len(lines)}: "):
        list(rescore(model_file, lines))


@pytest.mark.filterwarnings("ignore:the scores' sign and their order")
@pytest.mark.parametrize(
    ("line", "sign", "settings"),
    [
        ("{score} ||| {text}", -1, {"n_best": 3}),
        ("{score} ||| {text}", 1, {"n_best": 3}),
        ("{score} ||| {text}", -1, {}),
        ("{score} ||| {text}", 1, {}),
        ("{i} ||| {text} ||| {score}", -1, {"format": "nematus"}),
        ("{i} ||| {text} ||| {score}", 1, {"format": "nematus"}),
    ],
)
@given(bonus=st.floats(0, 5), weight=st.sampled_from([0, 0.1, 1]))
def test_a_list_keeps_its_direction_when_rescoring_takes_totals_across_0(model, line, sign, settings, bonus, weight):
    texts = ["it", "the company", GOOD]
    scores = [(i, text, sign * (0.25 + j + 2 * i)) for i in range(3) for j, text in enumerate(texts)]
    lines = [line.format(i=i, text=text, score=score) for i, text, score in scores]
    once = list(rescore(model, lines, weight=weight, length_penalty=-bonus - 0.0123, **settings))
    again = rescore(model, "\n".join(map(str, once)).splitlines(), weight=0, **settings)
    assert [[(each.text, each.total) for each in segment] for segment in again] == [
        [(each.text, pytest.approx(each.total)) for each in segment] for segment in once
    ]


def test_a_direction_that_the_list_leaves_in_doubt_gets_a_warning(model):
    with pytest.warns(UserWarning, match="lower is taken for better"):
        list(rescore(model, ["0 ||| a ||| 0.6", "0 ||| b ||| 0.4"], format="nematus"))
    with pytest.warns(UserWarning, match="higher is taken for better"):
        [segment] = rescore(model, [f"0 ||| a ||| {score}" for score in (-9, -2, -3)], weight=0, format="nematus")
    assert [each.total for each in segment] == [-2, -3, -9]


@pytest.mark.filterwarnings("ignore:some hypotheses")
@pytest.mark.parametrize(
    "cut",
    [
        lambda word: str(sum(word.encode())),
        lambda word: f"{word[:2]} ##{word[2:]}",
        lambda word: f"{word[:2]}@@ {word[2:]}",
    ],
    ids=["gpt2", "bert", "subword_nmt"],
)
def test_fairseqs_decoded_text_is_used_unless_the_model_is_of_pieces(cut, model, train):
    def in_pieces(words):
        return " ".join(cut(word) if len(word) > 2 or cut(word).isdigit() else word for word in words)

    lines = [
        f"{kind}-0\t-0.5\t{text}"
        for each in (BAD, GOOD)
        for kind, text in (("H", in_pieces(each.split())), ("D", each))
    ]
    of_pieces = fitted([in_pieces(sentence).split() for sentence in train[:1000]])
    for lm, wanted in ((model, GOOD), (of_pieces, in_pieces(GOOD.split()))):
        for tokenized in (False, True):
            [segment] = rescore(lm, lines, tokenized=tokenized)
            log10 = -(len(wanted.split()) + 1) * math.log10(lm.sentence_perplexity([wanted.split()]))
            assert (segment[0].text, segment[0].total) == (wanted, pytest.approx(log10 - 0.5))
            assert [line.split("\t")[2] for line in str(segment).splitlines()[:2]] == [in_pieces(GOOD.split()), GOOD]


def test_fairseqs_tokens_are_used_throughout_for_a_model_that_knows_only_those(model, train):
    def letters(text):
        return " ".join(text.replace(" ", "|"))

    def listed(*pairs):
        return [f"{kind}-{i}\t-1\t{text}" for i, *texts in pairs for kind, text in zip("HD", texts, strict=True)]

    of_letters = fitted([letters(" ".join(sentence)).split() for sentence in train[:500]])
    [segment] = rescore(of_letters, listed(*((0, letters(text), text) for text in ("thx cxmpqny szid", GOOD))))
    assert segment[0].text == letters(GOOD)
    lines = listed((0, "it said ,", "it said,"), (1, "the comp@@ any ,", "the company,"))
    assert [segment[0].text for segment in rescore(model, lines, tokenized=True)] == ["it said ,", "the comp@@ any ,"]
