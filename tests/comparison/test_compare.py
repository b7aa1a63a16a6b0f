"""Tests compare and its command: the baseline, the measures and the plot."""

import json
import os

import numpy as np
import pytest
from support import KENLM_PATH, as_text, cnlm, need_module

from nltk_cnlm import compare
from nltk_cnlm._comparison.measures import paired_change
from nltk_cnlm._models.scores import TokenScores


def test_without_lmplz_the_baseline_is_our_mkn(train, held_out, model, monkeypatch):
    monkeypatch.setenv("PATH", "")
    report = compare(train, held_out, methods=["expected", "kn:order=2"], orders=[2])
    baseline, expected, kn = report["models"]
    assert "our mkn at order 5" in report["baseline"]
    assert "lmplz is not on the PATH" in report["baseline"]
    assert expected["perplexity"] == pytest.approx(model.sentence_perplexity(held_out, include_unknown=False))
    assert expected["perplexity_with_unknown"] == pytest.approx(model.sentence_perplexity(held_out))
    assert kn["change"] == pytest.approx(kn["perplexity"] / baseline["perplexity"] - 1)
    assert 0 < kn["change_interval"][0] < kn["change"] < kn["change_interval"][1]
    assert kn["by_order"] == [{"order": 2, "perplexity": pytest.approx(kn["perplexity"])}]
    assert [row["mass"] for row in report["models"]] == pytest.approx([1, 1, 1])
    bits, tokens = np.array([(group["bits"], group["tokens"]) for group in kn["gain_by_context"]]).T
    assert 2 ** -np.average(bits, weights=tokens) - 1 == pytest.approx(kn["change"])


def test_lmplz_is_used_if_found_and_the_plot_is_drawn(peer, train_file, held_out_file, tmp_path):
    need_module("kenlm")
    peer.program("lmplz")
    flags = ["--train", train_file, "--test", held_out_file, "-o", 3, "--method", "mkn", "--plot", tmp_path / "p.png"]
    report = json.loads(cnlm("compare", *flags, "--json", env={**os.environ, "PATH": KENLM_PATH}).stdout)
    assert report["baseline"] == "KenLM's lmplz at order 3"
    assert report["models"][1]["change"] == pytest.approx(0, abs=1e-3)
    assert report["warnings"] == []
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_a_different_vocabulary_is_warned_of(peer, train_file, train, held_out_file):
    need_module("kenlm")
    flags = ["--train", "-", "--test", held_out_file, "--kenlm", peer.arpa(train_file, 3), "--method", "kn"]
    done = cnlm("compare", *flags, stdin=as_text(train[:1000]))
    assert "warning: the vocabularies differ" in done.stderr
    assert "Baseline: the given file" in done.stdout
    assert done.stdout.splitlines()[-1].startswith("kn ")


def test_the_interval_has_the_width_that_theory_gives():
    count, spread = 2500, 0.1
    losses = np.random.default_rng(1).normal(0, spread, count)
    ones = np.ones(count, int)
    baseline, other = (TokenScores(log10s, ones, ones, ones) for log10s in (-2.0 * ones, -2.0 - losses))
    _, low, high = paired_change(other, baseline, ones > 0, seed=0)
    assert np.log10((1 + high) / (1 + low)) == pytest.approx(2 * 1.96 * spread / count**0.5, rel=0.1)
