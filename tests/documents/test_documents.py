"""Tests scoring with the earlier sentences of a document as context."""

import copy
import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import NORMALIZED, ROOT, TOY, as_text, cnlm, cnlm_error, fitted

from nltk_cnlm import KenLMLanguageModel, compare, kenlm, rescore, score_files, tune_weights

SAMPLES = ROOT / "tests" / "kenlm_files"
WORDS = ["the", "the", "cat", "sat", "on", "dog", "zebra"]
sentences = st.lists(st.sampled_from(WORDS), max_size=9)


def document_of(model, added):
    document = model.document()
    for sentence in added:
        document.add(sentence)
    return document


def total(document, lines):
    log10 = 0
    for line in lines:
        log10 += document.score(line)
        document.add(line)
    return log10


@pytest.fixture(scope="module", params=[*NORMALIZED, "model.arpa", "trie.bin"])
def toy(request):
    if request.param in NORMALIZED:
        return fitted(TOY * 2, method=request.param, **NORMALIZED[request.param])
    return KenLMLanguageModel(SAMPLES / request.param)


@given(st.lists(sentences, max_size=8), sentences, st.booleans())
def test_scores_of_every_word_sum_to_1_and_are_the_distribution(toy, added, prefix, bos):
    document, context = document_of(toy, added), ["<s>"] * bos + prefix

    def probability(word):
        tokens = prefix if word == "</s>" else [*prefix, word]
        return 10 ** list(document.full_scores(tokens, bos, word == "</s>"))[-1][0]

    scored = list(map(probability, document.words))
    assert sum(scored) == pytest.approx(toy.distribution(context).sum(), abs=1e-6) == pytest.approx(1, abs=2e-6)
    precision = 2e-5 if getattr(toy, "method", None) == "skipgram" else 1e-6
    assert document.distribution(context) == pytest.approx(scored, rel=precision)
    assert document.top_k(context, 1)[0][1] == pytest.approx(max(scored), rel=precision)


@given(
    st.lists(st.tuples(st.sampled_from(["add", "score", "copy", "both"]), st.integers(0, 9), sentences), max_size=25)
)
def test_only_add_changes_a_document_and_only_that_one(steps):
    model = kenlm.Model(SAMPLES / "probing.bin")
    documents = [(model.document(), [])]
    for action, which, words in steps:
        (document, added), line = documents[which % len(documents)], " ".join(words)
        if action == "copy":
            documents.append(([copy.copy, copy.deepcopy, type(document).copy][which % 3](document), list(added)))
        if action in ("score", "both"):
            document.score(line, eos=which != 3, bos=which != 4)
        if action in ("add", "both"):
            document.add(line)
            added.append(line.split())
    for document, added in documents:
        assert document.score("the cat sat on the dog") == pytest.approx(
            document_of(model, added).score("the cat sat on the dog"), abs=1e-9
        )


def test_an_unknown_word_stays_unknown_and_the_model_is_unchanged(model_file):
    model = kenlm.Model(model_file)
    before, document = list(model.full_scores("the zzz said")), document_of(model, ["the zzz said"] * 5)
    inside = list(document.full_scores("the zzz said"))
    assert [token[1:] for token in inside] == [token[1:] for token in before]
    assert inside[1][0] <= before[1][0]
    assert inside[2][0] > before[2][0]
    assert list(model.full_scores("the zzz said")) == before
    assert "zzz" not in document.words


def test_real_text_gains_and_shuffled_text_hardly_loses(model, model_file, ptb):
    lines, scorer = as_text(ptb["valid"][:600]).splitlines(), kenlm.Model(model_file)
    in_order = total(scorer.document(), lines)
    assert in_order > 0.97 * scorer.score_batch(lines).sum()
    assert total(model.document(), ptb["valid"][:600]) == pytest.approx(in_order, rel=1e-6)
    shuffled = as_text(random.Random(0).sample(ptb["train"][3000:], 600)).splitlines()
    assert total(scorer.document(), shuffled) > 1.002 * scorer.score_batch(shuffled).sum()


def test_dev_text_adapts_it(model_file, train, tmp_path):
    """Here a sentence always comes back three lines later, which built-in weights cannot know."""
    model, generator = kenlm.Model(model_file), random.Random(0)
    vocabulary = model.vocabulary()[3:]
    blocks = [[" ".join(generator.choices(vocabulary, k=3)) for _ in range(3)] * 2 for _ in range(400)]
    (tmp_path / "dev").write_text("\n\n".join(map("\n".join, blocks[:350])))
    fresh = [model.document(), model.document(blocks[:350]), model.document(tmp_path / "dev")]
    plain, from_lists, from_file = (sum(total(each.copy(), block) for block in blocks[350:]) for each in fresh)
    assert from_lists == from_file > plain + 10
    with pytest.raises(TypeError, match="list of sentences for each"):
        model.document(blocks[0])
    with pytest.raises(ValueError, match="no sentences"):
        model.document([])


def test_a_very_long_document_forgets_its_start_and_still_sums_to_1(model_file, ptb):
    model, rare = kenlm.Model(model_file), "pierre vinken banknote berlitz calloway centrust"
    document = document_of(model, [rare])
    assert document.score(rare) > model.score(rare) + 3
    for line in as_text(ptb["train"][3000:9000]).splitlines():
        document.add(line)
    assert document.score(rare) < model.score(rare) + 1
    assert document.distribution("in the").sum() == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("name", ["trained", "model.arpa", "trie.bin"])
def test_a_sentence_may_bring_its_own_padding(name, model_file):
    model = kenlm.Model(model_file if name == "trained" else SAMPLES / name)
    plain, padded = (document_of(model, [start + "the cat sat", start + "a dog"]) for start in ("", "<s> "))
    wanted = [log10 for log10, _, _ in plain.full_scores("the cat")]
    for document in (plain, padded):
        for bos in (False, True):
            start, *rest = (log10 for log10, _, _ in document.full_scores("<s> the cat </s>", bos, eos=False))
            assert start == pytest.approx(model.score("<s>", bos, eos=False))
            assert rest == pytest.approx(wanted)
    assert dict(padded.top_k("<s> the", len(padded.words)))["cat"] == pytest.approx(10 ** wanted[1])
    assert padded.top_k(b"the") == padded.top_k("the")


def test_what_it_cannot_take_is_refused(model):
    for settings in ({"method": "branch"}, {"method": "skipgram", "backoff": "limited"}):
        with pytest.raises(ValueError, match="sums to 1"):
            fitted(TOY, **settings).document()
    with pytest.raises(TypeError, match="not a string"):
        model.document().add("the cat")
    assert model.document().score(["<s>", "the", "</s>"]) == model.document().score(["the"])


def test_score_takes_documents_from_blank_lines_records_and_files(model_file, held_out, tmp_path):
    model, lines = kenlm.Model(model_file), as_text(held_out).splitlines() * 60
    texts = [lines[:5], lines[5:9], lines]  # The last is longer than a batch.
    wanted = []
    for text in texts:
        document = model.document()
        wanted.append([total(document, [line]) for line in text])
    (tmp_path / "a").write_text("\n".join([*texts[0], " ", "", *texts[1]]))
    (tmp_path / "b").write_text("\n".join(texts[2]))
    printed = cnlm("score", model_file, tmp_path / "a", tmp_path / "b", "--documents").stdout.splitlines()
    blank = [model.document().score("")] * 2
    assert [float(row.split()[0]) for row in printed] == pytest.approx(
        wanted[0] + blank + wanted[1] + wanted[2], abs=1e-5
    )

    records = [*("\n\n".join(text) for text in texts[:2]), ""]
    (tmp_path / "c").write_text("".join(json.dumps({"text": text}) + "\n" for text in records))
    rows = list(score_files(model_file, tmp_path / "c", field="text", documents=True, threads=2))
    assert [row.log10 for row in rows] == pytest.approx([sum(wanted[0]), sum(wanted[1]), blank[0]])
    assert rows[0].tokens == sum(len(line.split()) + 1 for line in texts[0])
    assert "--documents" in cnlm_error("score", model_file, tmp_path / "a", "--dev", tmp_path / "a")
    assert "leave out" in cnlm_error("score", model_file, tmp_path / "a", "--documents", "--workers", 1)


def test_compare_has_a_row_for_documents(train, held_out, train_file, held_out_file):
    report = compare(train, [*held_out[:90], [], *held_out[90:]], methods=["expected", "kn"])
    (row,), lm = report["with_documents"], fitted(train)
    log10 = total(lm.document(), held_out[:90]) + total(lm.document(), held_out[90:])
    assert row["name"] == "expected + document"
    assert row["perplexity_with_unknown"] == pytest.approx(10 ** (-log10 / report["tokens"]))
    assert row["mass_range"] == pytest.approx([1, 1], abs=1e-6)
    table = cnlm("compare", "--train", train_file, "--test", held_out_file, "--method", "kn").stdout
    assert "kn + document (more context)" in table


def test_rescore_remembers_the_best_hypotheses_of_each_document(model_file, tmp_path):
    model, said, usual = kenlm.Model(model_file), "the berlitz banknote fell", "the stock market fell"
    nbest = [f"{i} ||| {text} ||| F= 0 ||| {-rank}" for i in range(3) for rank, text in enumerate([said, usual])]
    assert model.score(usual) > model.score(said)
    for ids in (["a", "b", "a"], ["2 a", "0 a", "1 b"]):
        ranked = list(rescore(model_file, nbest, weight=1e3, documents=ids))
        assert [segment[0].text for segment in ranked] == [usual, usual, said]
        assert ranked[2][0].total == pytest.approx(1e3 * document_of(model, [said]).score(said))
    for ids in (["a", "b"], ["a"] * 4, ["0 a", "1 a"], ["a", "", "a"]):
        with pytest.raises(ValueError, match="list of documents"):
            list(rescore(model_file, nbest, documents=ids))

    out_of_order = [f"H-{i}\t{-rank}\t{text}" for i in (1, 0) for rank, text in enumerate([said, usual])]
    assert [each[0].text for each in rescore(model_file, out_of_order, weight=1e3, documents=["a", "a"])] == [
        said,
        usual,
    ]

    tune_weights(model_file, nbest, [usual, usual, said], metric="wer", documents=["a", "b", "a"]).save(tmp_path / "w")
    (tmp_path / "nbest").write_text("\n".join(nbest))
    command = ["rescore", model_file, tmp_path / "nbest", "--weights", tmp_path / "w"]
    assert "--documents" in cnlm_error(*command)
    assert "CNLM0_document= " in cnlm(*command, "--documents", "-", stdin="a\nb\na\n").stdout


@given(sentences, sentences)
def test_a_literal_start_within_a_sentence_begins_another_as_it_does_for_the_model(first, second):
    for model in (kenlm.Model(SAMPLES / "model.arpa"), kenlm.Model(ROOT / "tests" / "format_1" / "expected.cnlm")):
        one, other = " ".join(first), " ".join(second)
        joined, scores = f"{one} </s> <s> {other}", list(model.document().full_scores(one))
        scores += [list(model.full_scores(joined))[len(first) + 1], *document_of(model, [one]).full_scores(other)]
        assert [each[0] for each in model.document().full_scores(joined)] == pytest.approx([each[0] for each in scores])
        assert document_of(model, [joined]).score("the cat") == pytest.approx(
            document_of(model, [one, other]).score("the cat")
        )
        document, context = model.document(), f"{one} <s> {other}"
        last = 10 ** list(document.full_scores(f"{context} the", eos=False))[-1][0]
        assert document.distribution(context)[document.words.index("the")] == pytest.approx(last, rel=1e-5)


def test_padding_within_tokens_parts_sentences_as_in_fit(toy):
    joined = ["<s>", *TOY[0], "</s>", "<s>", *TOY[1], "</s>"]
    assert toy.document().score(joined) == pytest.approx(total(toy.document(), TOY[:2]))
    assert document_of(toy, [joined]).score(TOY[2]) == document_of(toy, TOY[:2]).score(TOY[2])
