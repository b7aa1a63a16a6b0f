"""mkn against the model that real lmplz estimates."""

import re

import numpy as np
import pytest
from support import TOY, as_text, fitted, run, score_sentences


def peer_scores(peer, arpa, sentences):
    output = run(peer.program("query"), "-v", "word", arpa, stdin=as_text(sentences)).stdout
    return np.array([float(cell.split()[-1]) for cell in output.split("\t") if cell])


@pytest.mark.parametrize("order", [2, 3, 5])
def test_mkn_equals_lmplz_on_every_token(peer, ptb, tmp_path, order):
    train, test = ptb["train"][:12000], ptb["test"]
    (tmp_path / "large.txt").write_text(as_text(train))
    arpa = peer.arpa(tmp_path / "large.txt", order)
    wanted = peer_scores(peer, arpa, test)

    scores, unknown = score_sentences(fitted(train, order, method="mkn"), test)
    assert unknown.any()
    assert np.abs(scores - wanted).max() < 1e-3

    printed = re.findall(r"D1=(\S+) D2=(\S+) D3\+=(\S+)", arpa.with_suffix(".log").read_text())
    scores, _ = score_sentences(fitted(train, order, method="mkn", discounts=np.array(printed, float)), test)
    assert np.abs(scores - wanted).max() < 1e-5


def test_fallback_discounts_are_those_of_lmplz(peer, tmp_path):
    text = [TOY[0]] * 6
    (tmp_path / "tiny.txt").write_text(as_text(text))
    arpa = peer.arpa(tmp_path / "tiny.txt", 3)
    assert arpa.with_suffix(".log").read_text().count("Substituting fallback") == 3
    assert score_sentences(fitted(text, 3, method="mkn"), TOY)[0] == pytest.approx(
        peer_scores(peer, arpa, TOY), abs=1e-5
    )
