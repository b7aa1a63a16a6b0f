"""Tests tuning on references and hypotheses in the forms that other tools leave them in."""

import json
import re

import pytest
from support import cnlm, cnlm_error

from nltk_cnlm import rescore, tune_rescoring, tune_weights

pytestmark = pytest.mark.filterwarnings("ignore:.*(unknown to the model|some hypotheses)")


@pytest.fixture(scope="module")
def right(held_out):
    return [" ".join(sentence) for sentence in held_out if len(sentence) > 6]


def listed(texts):
    """Returns an n-best list in which the decoder prefers each text backwards, which the model does not."""
    pairs = ((" ".join(text.split()[::-1]), text) for text in texts)
    return [f"{i} ||| {text} ||| F= 0 ||| {-j}" for i, pair in enumerate(pairs) for j, text in enumerate(pair)]


@pytest.mark.parametrize(
    "marked",
    [
        "<s> {} </s>",
        "[CLS] {} [SEP]",
        "<|startoftranscript|><|en|> {}<|endoftext|>",
        "<pad> {}</s><pad>",
        "&lt;s&gt; {} &lt;/s&gt;",
    ],
)
@pytest.mark.parametrize(("metric", "perfect"), [("wer", 0), ("bleu", 100), ("chrf", 100)])
def test_sentence_marks_are_no_words(model, right, marked, metric, perfect):
    plain, with_marks = right[:8], [marked.format(text) for text in right[:8]]
    for hypotheses, references in ((plain, with_marks), (with_marks, plain)):
        nbest = [f"{i} ||| {text} ||| F= 0 ||| 0" for i, text in enumerate(hypotheses)]
        assert tune_rescoring(model, nbest, references, metric=metric).bleu_before == pytest.approx(perfect)
    [[one, other]] = rescore(model, [f"0 ||| {text} ||| F= 0 ||| 0" for text in (plain[0], with_marks[0])])
    assert one.total == other.total


def test_marks_on_both_sides_do_not_flatter_the_error_rate(model):
    nbest = ["0 ||| <s> the red fox sat </s> ||| F= 0 ||| 0"]
    assert tune_rescoring(model, nbest, ["<s> the red fox ran </s>"], metric="wer").bleu_before == 25


def test_references_may_be_json_lines(model_file, right, tmp_path):
    nbest, plain = listed(right[:30]), right[:30]
    records = [json.dumps({"audio_filepath": "a.wav", "text": text}) for text in plain]
    for tune in (tune_rescoring, tune_weights):
        assert tune(model_file, nbest, records, metric="wer", field="text") == tune(
            model_file, nbest, plain, metric="wer"
        )
        with pytest.raises(ValueError, match=r"JSON Lines.*field="):
            tune(model_file, nbest, records)
    (tmp_path / "manifest").write_text("\n".join(records))
    command = ["rescore", model_file, "-", "--metric", "wer", "--tune", tmp_path / "manifest"]
    assert "--field" in cnlm_error(*command, stdin="\n".join(nbest))
    assert "-> 0.00" in cnlm(*command, "--field", "text", stdin="\n".join(nbest)).stderr
    assert "no list of documents" in cnlm_error(*command[:3], "--documents", tmp_path / "manifest")


@pytest.mark.parametrize("form", ['<seg id="{i}">{text}</seg>', "{i} ||| {text} ||| F= 0 ||| 0"])
def test_references_in_another_format_are_refused(model, right, form):
    with pytest.raises(ValueError, match="where plain text was expected"):
        tune_rescoring(model, listed(right[:5]), [form.format(i=i, text=text) for i, text in enumerate(right[:5])])


@pytest.mark.parametrize("metric", ["wer", "bleu", "chrf"])
def test_unrelated_references_get_no_verdict(model_file, right, metric, tmp_path):
    # Shorter hypotheses have fewer errors against any references, so there is a gain to be found.
    nbest = "".join(
        f"{i} ||| {text} {text} ||| ||| 0\n{i} ||| {text} ||| ||| -1\n" for i, text in enumerate(right[:60])
    )
    command = ["rescore", model_file, "-", "--metric", metric, "--tune", tmp_path / "references"]
    for references, fits in ((right[:60], True), (right[80:140], False), (map(str.upper, right[:60]), False)):
        (tmp_path / "references").write_text("\n".join(references))
        said = cnlm(*command, stdin=nbest).stderr
        assert bool(re.search("looks real|no gain is shown", said)) == fits == ("mean little" not in said)


def test_ids_that_look_like_fairseqs_are_still_ids(model, right):
    nbest = [f"S-{i} ||| {text} ||| F= 0 ||| 0" for i, text in enumerate(right[:5])]
    references, documents = ([f"S-{i}\t{text}" for i, text in enumerate(each)] for each in (right[:5], "aabbb"))
    assert tune_rescoring(model, nbest, references, metric="wer", documents=documents).bleu_before == 0
