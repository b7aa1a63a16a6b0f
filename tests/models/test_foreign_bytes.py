"""KenLM's files that are not in UTF-8."""

import subprocess

import pytest
from support import CNLM, ROOT, TOY, as_text, cnlm, cnlm_error, run

from nltk_cnlm import FormatError, kenlm

SAMPLE = ROOT / "tests" / "kenlm_files" / "model.arpa"


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-8-sig"])
def test_arpa_is_read_as_powershell_writes_it(encoding, tmp_path):
    text = SAMPLE.read_text().replace("the", "thé")
    (tmp_path / "plain").write_text(text, "utf-8")
    (tmp_path / "other").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    lines = as_text(TOY).replace("the", "thé").splitlines()
    plain, other = (list(kenlm.Model(tmp_path / name).score_batch(lines)) for name in ("plain", "other"))
    assert other == plain


def test_utf_16_that_is_cut_short_is_an_error(tmp_path):
    (tmp_path / "arpa").write_bytes(SAMPLE.read_text().encode("utf-16")[:-1])
    with pytest.raises(FormatError, match="UTF-16-LE is damaged"):
        kenlm.Model(tmp_path / "arpa")


@pytest.fixture(scope="module")
def latin(peer, train, held_out, folder):
    """KenLM's models of Latin-1 text, and more of that text."""
    for name, text in (("latin.txt", train[:500]), ("latin.test", held_out[:30])):
        (folder / name).write_bytes(as_text(text).replace("e", "é").encode("latin-1"))
    arpa, wordless = peer.arpa(folder / "latin.txt", 3), folder / "latin.wordless"
    run(peer.program("build_binary"), "-v", arpa, wordless)
    return arpa, peer.binary(folder / "latin.txt", 3), wordless, folder / "latin.test"


@pytest.mark.parametrize("flags", [[], ["--encoding", "latin-1"]])
def test_query_passes_bytes_through_as_kenlm_does(latin, peer, flags):
    def words_and_unknown(*command):
        printed = subprocess.run(command, input=text.read_bytes(), capture_output=True, check=True).stdout
        cells = [cell.split() for cell in printed.replace(b"\n", b"\t").split(b"\t") if b"=" in cell]
        words = [(word.partition(b"=")[0], length, float(log10)) for word, length, log10 in cells]
        return words, printed[printed.index(b"\nOOVs:") :].split()[:4]

    *models, text = latin
    for model in models:
        (ours, our_totals), (theirs, their_totals) = (
            words_and_unknown(*CNLM, "query", model, *flags),
            words_and_unknown(peer.program("query"), models[0]),
        )
        assert our_totals == their_totals
        assert [each[1:] for each in ours] == [(length, pytest.approx(log10, abs=1e-4)) for _, length, log10 in theirs]
        # Without a list of words, an unknown one may be printed in UTF-8.
        assert model.suffix == ".wordless" or [each[0] for each in ours] == [each[0] for each in theirs]


def test_other_commands_say_that_such_words_cannot_match(latin, model_file):
    _, binary, _, text = latin
    assert "words that are not UTF-8" in cnlm("score", binary, text, "--encoding", "latin-1").stderr
    assert "words that are not UTF-8" in cnlm("rescore", binary, "-", stdin="0 ||| thé ||| ||| 0\n").stderr
    assert "--encoding" in cnlm_error("query", model_file, text)
