"""Tests cnlm score and cnlm rescore, and the tokenizers that they apply."""

import json
import random
import re
import subprocess

import pytest
from support import CNLM, cnlm, cnlm_error, file_bytes, fitted, need_module

from nltk_cnlm import CNLanguageModel, Tokenizer, kenlm, rescore, score_files, tune_rescoring

RAW = ["Hello, Mr. Smith!", "It's <unk> (really) R&D!", "Hello again, Mr. Jones."]
NBEST = """0 ||| company the said ||| TM0= -1 -2 WP0= -3 ||| -1 ||| 0-0 1-1 ||| more
0 ||| the company said ||| TM0= -2 -2 WP0= -3 ||| -1.5 ||| 0-1 1-0 ||| more
1 |||  ||| F0= -9 ||| -9
3 ||| in new york ||| F0= -2 ||| -2e0
"""


def test_the_moses_tokenizer_keeps_symbols_and_the_unknown_word():
    assert Tokenizer("moses")(f"<s> {RAW[1]} </s>") == ["It", "'s", "<unk>", "(", "really", ")", "R", "&", "D", "!"]
    assert Tokenizer("moses", "fr")("l'eau") == ["l'", "eau"]


@pytest.mark.parametrize("name", ["whitespace", "moses", "char"])
def test_the_model_records_its_tokenizer_and_score_applies_it(name, tmp_path):
    text, path, tokenizer = tmp_path / "raw.txt", tmp_path / "m", Tokenizer(name, lowercase=True)
    text.write_text("\n".join(RAW))
    cnlm("train", text, "--model", path, "--tokenizer", name, "--lowercase")
    lm = CNLanguageModel(tokenizer=tokenizer)
    lm.fit_files(text)
    assert CNLanguageModel.load(path).tokenizer == tokenizer
    assert file_bytes(lm) == path.read_bytes()
    assert lm.top_k(["<s>"]) == fitted(map(tokenizer, RAW)).top_k(["<s>"])
    wanted = [kenlm.Model(path).score(" ".join(tokenizer(line))) for line in RAW]
    assert [score.log10 for score in score_files(lm, text)] == pytest.approx(wanted)


def test_score_writes_a_line_for_each_line(model_file, tmp_path):
    lines, model = ["the company zzz said", "", "<s> it </s>"], kenlm.Model(model_file)
    (tmp_path / "a").write_text(lines[0])
    command, rest = ["score", model_file, tmp_path / "a", "-"], "\n".join(lines[1:])
    rows = [list(map(float, row.split("\t"))) for row in cnlm(*command, stdin=rest).stdout.splitlines()]
    wanted = [(lines[0], 5, 1), ("", 1, 0), ("it", 2, 0)]
    assert rows == [pytest.approx([model.score(line), *counts, model.perplexity(line)]) for line, *counts in wanted]
    records = map(json.loads, cnlm(*command, "--format", "jsonl", stdin=rest).stdout.splitlines())
    assert [[record[key] for key in ("log10", "tokens", "unknown", "perplexity")] for record in records] == rows


@pytest.mark.parametrize(("command", "text"), [("score", "it\n"), ("query", "it\n"), ("rescore", NBEST)])
def test_output_comes_before_the_input_ends(command, text, model_file):
    with subprocess.Popen([*CNLM, command, model_file, "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(text.encode())
        process.stdin.flush()
        assert process.stdout.readline()
        process.communicate()


def test_rescore_adds_a_feature_and_keeps_the_rest(model_file):
    flags = ["--weight", 0.5, "--length-penalty", 0.25, "--name", "LM1"]
    rows = [line.split(" ||| ") for line in cnlm("rescore", model_file, "-", *flags, stdin=NBEST).stdout.splitlines()]
    log10 = kenlm.Model(model_file).score("the company said")
    assert [row[:2] for row in rows] == [
        ["0", "the company said"],
        ["0", "company the said"],
        ["1", ""],
        ["3", "in new york"],
    ]
    assert rows[0][2] == f"TM0= -2 -2 WP0= -3 LM1= {log10:.6f}"
    assert float(rows[0][3]) == pytest.approx(-1.5 + 0.5 * log10 - 0.75)
    assert rows[0][4:] == ["0-1 1-0", "more"]
    assert cnlm("rescore", model_file, "-", "--best", stdin=NBEST).stdout == "the company said\n\nin new york\n"
    assert next(rescore(model_file, NBEST.splitlines(), weight=0))[0].text == "company the said"


@pytest.mark.parametrize(
    "line", ["4 ||| text ||| 1", " ||| text ||| F= 1 ||| 1", "4 ||| a ||| F= 1 ||| nan", "0 ||| late ||| F= 1 ||| 1"]
)
def test_a_malformed_line_is_reported_by_number(line, model_file):
    assert "standard input, line 5:" in cnlm_error("rescore", model_file, "-", stdin=NBEST + line)


def test_tuning_finds_the_weight_and_reports_true_bleu(model_file, held_out, tmp_path):
    bleu = need_module("sacrebleu").corpus_bleu
    generator, references = random.Random(0), [" ".join(sentence) for sentence in held_out[:60]]
    nbest = [
        f"{i} ||| {' '.join(words)} ||| F0= 0 ||| {generator.random()}"
        for i, sentence in enumerate(held_out[:60])
        for words in (generator.sample(sentence, len(sentence)), sentence, sentence[: len(sentence) // 2])
    ]
    (tmp_path / "ref").write_text("\n".join(references))
    done = cnlm("rescore", model_file, "-", "--tune", tmp_path / "ref", "--best", stdin="\n".join(nbest))
    tuning = tune_rescoring(model_file, nbest, references)
    untouched = [segment[0].text for segment in rescore(model_file, nbest, weight=0)]
    assert tuning.bleu_before == pytest.approx(bleu(untouched, [references]).score)
    assert tuning.bleu_after == pytest.approx(bleu(done.stdout.splitlines(), [references]).score)
    assert tuning.bleu_before < 70 < 90 < tuning.bleu_after
    assert (
        cnlm("rescore", model_file, "-", "--best", *re.findall(r"--\S+", done.stderr), stdin="\n".join(nbest)).stdout
        == done.stdout
    )
    with pytest.raises(ValueError, match="59 references for 60 segments"):
        tune_rescoring(model_file, nbest, references[1:])
