"""An output replaces only its own kind, reaches the descriptor that it names, and is not lost at the last step."""

import errno
import fcntl
import gzip
import io
import json
import os
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from support import CNLM, ROOT, TOY, as_text, cnlm, cnlm_error, file_bytes, fitted, need_module, train_pieces

from nltk_cnlm import CNLanguageModel, kenlm, mix, tune_weights
from nltk_cnlm._util import leftovers
from nltk_cnlm.cli import main


def photograph():
    need_module("PIL.Image").new("RGB", (40, 30)).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


SAMPLES = ROOT / "tests" / "kenlm_files"
ARPA = (SAMPLES / "model.arpa").read_bytes()
TEXT = as_text(TOY * 5)
OF_THE_USER = {
    "UTF-16": TEXT.encode("utf-16"),
    "CR line ends": TEXT.replace("\n", "\r").encode(),
    "one long line": b"word " * 3000,
    "compressed text": gzip.compress(TEXT.encode("utf-16")),
    "a damaged archive": gzip.compress(TEXT.encode())[:-9],
    "a path with \\data\\": b"see C:\\data\\text\n",
    "a text that quotes ARPA": b"An example:\n" + ARPA + b"That was the format.\nMore notes.\n",
    "settings": b'{"weights": {"a": 1}, "epochs": 3}',
    "a paper": b"%PDF-1.4\n\0\1 Creator (TeX)",
    "an archive that begins with ARPA": gzip.compress(b"m.arpa".ljust(512, b"\0") + b"\n" + ARPA),
    "any bytes": random.Random(0).randbytes(5000),
}
WRITERS = {
    "train": "train text --model OUT",
    "convert": "convert model OUT",
    "mix": "mix model model --model OUT",
    "build_binary": "build_binary arpa OUT",
    "export": "export model OUT",
    "lmplz": "lmplz -o 2 --discount_fallback --text text --arpa OUT",
    "weights": "rescore model nbest --tune text --metric wer --save-weights OUT",
    "plot": "compare --train text --test text --method kn --plot OUT",
}


@pytest.fixture(autouse=True)
def work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("text").write_text(TEXT)
    Path("arpa").write_bytes(ARPA)
    Path("nbest").write_text("".join(f"{i} ||| {line} ||| F= 0 ||| 0\n" for i, line in enumerate(TEXT.splitlines())))
    fitted(TOY, 2).save("model")


def command(writer, output):
    return WRITERS[writer].replace("OUT", output).split()


@pytest.fixture
def in_process(capsys, monkeypatch):
    """Runs a command without starting Python again, and gives its exit status and standard error."""
    monkeypatch.setattr("signal.signal", lambda *_: None)
    return lambda arguments: (main(arguments), capsys.readouterr().err)


@pytest.mark.parametrize("writer", WRITERS)
def test_no_command_overwrites_a_users_file(writer, train, in_process):
    pieces = train_pieces(train[:300], 200, unk_id=199, bos_id=-1, eos_id=-1)
    for name, content in (OF_THE_USER | {"a photograph": photograph(), "pieces": pieces}).items():
        Path("out").write_bytes(content)
        status, error = in_process(command(writer, "out"))
        assert (status, Path("out").read_bytes()) == (1, content), name
        assert "would be overwritten" in error
    assert "is a SentencePiece model" in error


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("writer", WRITERS)
def test_a_command_replaces_an_empty_file_and_its_own_kind_alone(writer, in_process):
    Path("out").touch()
    assert [in_process(command(writer, "out"))[0] for _ in range(2)] == [0, 0]
    others = {
        "model": (Path("model").read_bytes(), ("train", "convert", "mix", "build_binary")),
        "KenLM's": ((SAMPLES / "trie.bin").read_bytes(), ("build_binary",)),
        "ARPA": (gzip.compress(ARPA), ("export", "lmplz")),
        "ARPA that was cut off": (b"# A note.\n" + ARPA[: len(ARPA) // 2], ("export", "lmplz")),
    }
    for name, (content, allowed) in others.items():
        Path("out").write_bytes(content)
        assert in_process(command(writer, "out"))[0] == (writer not in allowed), name


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["out.pdf", "out.svg", "out.jpg", "out.tiff", "out.eps"])
def test_a_plot_of_any_type_can_be_drawn_again(name, in_process):
    assert [in_process(command("plot", name))[0] for _ in range(2)] == [0, 0]


def test_no_function_overwrites_a_users_file():
    lm = CNLanguageModel.load("model")
    mixed, weights = mix([lm, lm]), tune_weights(lm, "nbest", "text", metric="wer")
    for write in (lm.save, lm.export_arpa, mixed.save, mixed.export_arpa, weights.save):
        with pytest.raises(ValueError, match="text is a text file, and would be overwritten"):
            write("text")
    assert Path("text").read_text() == TEXT


@pytest.mark.parametrize("writer", ["lmplz", "export", "train", "mix"])
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1"])
def test_standard_output_may_be_a_file_without_a_name(writer, name):
    cnlm(*command(writer, "wanted"))
    before = set(Path().iterdir())
    with tempfile.TemporaryFile(dir=".") as file:
        subprocess.run([*CNLM, *command(writer, name)], stdout=file, stderr=subprocess.DEVNULL, check=True)
        file.seek(0)
        assert file.read() == Path("wanted").read_bytes()
    assert set(Path().iterdir()) == before


def test_a_descriptor_that_appends_keeps_what_its_file_has():
    cnlm(*command("export", "wanted"))
    with Path("text").open("ab") as file:
        subprocess.run([*CNLM, *command("export", "/dev/stdout")], stdout=file, check=True)
    assert Path("text").read_bytes() == TEXT.encode() + Path("wanted").read_bytes()


def test_a_descriptor_that_would_overwrite_or_cannot_write_is_refused():
    for mode, message in [("r+b", "would be overwritten"), ("rb", "not open for writing")]:
        with Path("text").open(mode) as file:
            assert message in cnlm_error(*command("export", f"/dev/fd/{file.fileno()}"), pass_fds=[file.fileno()])
    assert Path("text").read_text() == TEXT


@pytest.mark.parametrize("suffix", [".zst", ".gz", ".xz", ".bz2"])
def test_a_flipped_bit_in_a_compressed_export_never_changes_a_score(suffix, train):
    fitted(train[:20], 2).export_arpa(path := Path("m" + suffix))
    lines, whole, generator = as_text(train[:20]).splitlines(), path.read_bytes(), random.Random(0)
    wanted, refused = list(kenlm.Model(path).score_batch(lines)), 0
    for bit in generator.sample(range(8 * len(whole)), 200):
        path.write_bytes(whole[: bit // 8] + bytes([whole[bit // 8] ^ 1 << bit % 8]) + whole[bit // 8 + 1 :])
        try:
            assert list(kenlm.Model(path).score_batch(lines)) == wanted
        except OSError:
            refused += 1
    assert refused > 190


def test_a_model_that_cannot_be_put_in_place_is_kept(monkeypatch):
    def busy(source, target):
        raise OSError(errno.EBUSY, os.strerror(errno.EBUSY), str(source), None, str(target))

    lm, old = fitted(TOY, 3), Path("model").read_bytes()
    with monkeypatch.context() as patch, pytest.raises(OSError, match="is kept as") as caught:  # noqa: PT012
        patch.setattr(Path, "replace", busy)  # That is what a file that is mounted alone gives.
        lm.save("model")
    lm.save("other")
    assert Path(re.search(r"is kept as (\S+);", str(caught.value))[1]).read_bytes() == file_bytes(lm)
    assert Path("model").read_bytes() == old


def test_only_what_a_dead_run_of_this_machine_left_is_removed(monkeypatch):
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        pass
    ours = leftovers.owned_prefix("").partition("-")[0]
    owners = {"dead": f"{ours}-{ended.pid}-", "live": f"{ours}-{os.getppid()}-", "elsewhere": f"0000000a-{ended.pid}-"}
    for name, owner in (owners | {"nobody": ""}).items():
        Path(f".cnlm-{owner}{name}.tmp").touch()
        Path(f"cnlm-scratch-{owner}{name}").mkdir()
        Path(f"cnlm-scratch-{owner}{name}/cnlm.lock").touch()
    monkeypatch.setattr(fcntl, "flock", lambda *_: None)  # With local locks on NFS, another machine's seem free.
    (lm := CNLanguageModel()).fit(TOY, temp_dir=".")
    lm.save("model")
    left = sorted(path.stem.rpartition("-")[2] for path in Path().glob("*cnlm-*"))
    assert left == sorted(2 * ["elsewhere", "live", "nobody"])


def test_a_word_that_is_ruled_out_still_gives_valid_json():
    def strict(text):
        return json.loads(text, parse_constant=pytest.fail)

    Path("out").write_bytes(re.sub(rb"\n[-\d.]+\tthe\t", b"\n-inf\tthe\t", ARPA, count=1))
    row = strict(cnlm("score", "out", "--format", "jsonl", stdin="zebra the\n").stdout)
    assert (row["log10"], row["perplexity"]) == (-sys.float_info.max, sys.float_info.max)
    Path("test").write_text("zebra the\n" + TEXT)
    report = strict(cnlm("compare", "--train", "text", "--test", "test", "--kenlm", "out", "--json").stdout)
    assert report["models"][0]["perplexity"] == sys.float_info.max
