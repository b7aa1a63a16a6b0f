"""Runs the programs in compat/, unchanged, on the originals and on us."""

import re
import sys

import pytest
from support import ROOT, cnlm, fitted, need_module, run

PROGRAMS = ROOT / "compat" / "programs"
KENLM_PROGRAMS = sorted(path.name for path in PROGRAMS.glob("kenlm_*.py"))
REAL_NUMBER = re.compile(r"-?\d+\.\d+(?:e-?\d+)?")


def assert_same_output(ours, theirs, **tolerance):
    assert theirs
    assert REAL_NUMBER.sub("#", ours).splitlines() == REAL_NUMBER.sub("#", theirs).splitlines()
    numbers = [list(map(float, REAL_NUMBER.findall(text))) for text in (ours, theirs)]
    assert numbers[0] == pytest.approx(numbers[1], **tolerance)


@pytest.fixture(scope="module")
def mkn_file(folder, ptb):
    """A model, and the text that lmplz needs for its twin."""
    text = folder / "twin.txt"
    text.write_text("".join(" ".join(sentence) + "\n" for sentence in ptb["train"][:12000]))
    cnlm("train", text, "--model", folder / "twin.cnlm", "--method", "mkn", "-o", 4)
    return folder / "twin.cnlm"


@pytest.fixture(scope="module")
def kenlm_file(peer, mkn_file):
    return peer.binary(mkn_file.with_suffix(".txt"), 4)


@pytest.mark.parametrize("program", KENLM_PROGRAMS)
def test_kenlm_programs_print_the_same(program, mkn_file, kenlm_file, held_out_file):
    need_module("kenlm")
    theirs = run(sys.executable, PROGRAMS / program, kenlm_file, held_out_file).stdout
    assert_same_output(cnlm("run", PROGRAMS / program, mkn_file, held_out_file).stdout, theirs, abs=1e-3)
    assert_same_output(cnlm("run", PROGRAMS / program, kenlm_file, held_out_file).stdout, theirs, abs=1e-4, rel=1e-5)


@pytest.mark.parametrize("flags", ["", "-n", "-v word", "-v sentence -v summary", "-b -v 0 -l lazy"])
def test_query_prints_the_same(flags, peer, mkn_file, kenlm_file, held_out_file):
    def without_ids(output):
        return re.sub(r"Total: 0 ", "Total: 0.0 ", re.sub(r"=[1-9]\d* ", "=id ", output))

    text = held_out_file.read_text() + "\n  the\tcompany <unk>\n"
    theirs = run(peer.program("query"), *flags.split(), kenlm_file, stdin=text).stdout
    ours = cnlm("query", *flags.split(), mkn_file, stdin=text).stdout
    assert_same_output(without_ids(ours), without_ids(theirs), abs=1e-3, rel=2e-4)


def test_pyctcdecode_is_corrected_by_the_model(model_file):
    need_module("pyctcdecode")
    without, with_model, in_workers = cnlm("run", PROGRAMS / "pyctcdecode_speech.py", model_file).stdout.splitlines()
    assert without == "the stick market in now york"
    assert with_model == in_workers == "the stock market in new york"


@pytest.mark.parametrize(
    ("program", "peer_class"), [("recipe", "KneserNeyInterpolated"), ("checks", "WittenBellInterpolated")]
)
def test_nltk_programs_print_the_same(program, peer_class):
    classes = ("nltk_cnlm.CNLanguageModel", f"nltk.lm.{peer_class}")
    ours, theirs = (run(sys.executable, PROGRAMS / f"nltk_{program}.py", name).stdout for name in classes)
    assert "False" not in theirs
    assert ours == theirs


def test_run_passes_on_arguments_and_the_exit_status(tmp_path):
    (tmp_path / "script.py").write_text(
        "import kenlm, sys\nprint(kenlm.__name__, __name__, *sys.argv[1:])\nsys.exit(7)"
    )
    done = cnlm("run", tmp_path / "script.py", "--help", "-o", "x y", check=False)
    assert (done.returncode, done.stdout) == (7, "nltk_cnlm.kenlm __main__ --help -o x y\n")


@pytest.mark.parametrize("first", ["", "import kenlm;"])
def test_install_keeps_kenlm_files_readable(first, kenlm_file, tmp_path):
    need_module("kenlm")
    fitted([["a"]], 2).save(tmp_path / "m")
    program = f"""{first}import sys, nltk_cnlm.kenlm as ours
ours.install()
import kenlm
print([kenlm.Model(path).order for path in sys.argv[1:]], __import__("kenlm") is ours, "nltk" in sys.modules)"""
    assert run(sys.executable, "-c", program, kenlm_file, tmp_path / "m").stdout == "[4, 2] True False\n"
