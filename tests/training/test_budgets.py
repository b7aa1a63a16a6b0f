"""Training and export within a budget of memory, and what they leave on disk."""

import os
import random
import re
import resource
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from types import SimpleNamespace

import pytest
from support import CNLM, TOY, as_text, cnlm, cnlm_error, file_bytes, fitted, need_module, run

from nltk_cnlm import CNLanguageModel, mix
from nltk_cnlm._util import budget, checks
from nltk_cnlm._util.containers import cores_in_groups
from nltk_cnlm._util.memory import GIB, MIB, free_memory, size_in_bytes

# A child's peak starts at its parent's, so a small process starts it.
PEAK = """import os, sys
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(usage.ru_maxrss * 1024)
sys.exit(status != 0)"""


@pytest.fixture(scope="module")
def text(tmp_path_factory, ptb):
    """Four million tokens, in sentences that are halves of two others."""
    lines, path = ptb["train"], tmp_path_factory.mktemp("budget") / "text"
    halves = (one[:9] + other[9:] for shift in range(4) for one, other in zip(lines, lines[shift:], strict=False))
    path.write_text(as_text(halves))
    return path


@pytest.fixture
def scratch(tmp_path):
    (tmp_path / "scratch").mkdir()
    return tmp_path / "scratch"


def least_memory(*command):
    """What a refusal asks for."""
    return re.search(r"needs (?:about )?(\d+M) of memory", cnlm_error(*command, "--memory", "1M"))[1]


def run_within(memory, *command):
    peak = int(run(sys.executable, "-S", "-c", PEAK, *CNLM, *command, "--memory", memory).stdout)
    assert sys.platform != "linux" or peak <= size_in_bytes("memory", memory)
    return peak


@pytest.mark.parametrize(("method", "layout", "slack"), [("expected", "compact", 1.5), ("mkn", "fast", 2.2)])
def test_the_memory_that_a_refusal_names_is_kept_to_and_gives_the_same_file(
    method, layout, slack, text, scratch, tmp_path
):
    training = ["train", text, "--method", method, "--layout", layout, "--temp-dir", scratch, "--model"]
    tight = run_within(named := least_memory(*training, tmp_path / "tight"), *training, tmp_path / "tight")
    assert sys.platform != "linux" or size_in_bytes("memory", named) <= slack * tight
    free = run_within("4G", *training, tmp_path / "free")
    assert (tmp_path / "tight").read_bytes() == (tmp_path / "free").read_bytes()
    assert layout == "compact" or tight < 0.75 * free
    assert not any(scratch.iterdir())


@pytest.mark.parametrize("method", ["expected", "skipgram"])
def test_long_repeats_keep_to_the_budget(method, train, tmp_path):
    (tmp_path / "text").write_text(as_text([[word for words in train[:150] for word in words]] * 8))
    training = ["train", tmp_path / "text", "--method", method, "--layout", "compact", "--model", tmp_path / "model"]
    run_within(least_memory(*training), *training)


def test_export_and_convert_keep_to_a_budget(train_file, scratch, tmp_path):
    cnlm("train", train_file, "--model", tmp_path / "model", "--method", "kn", "--layout", "compact")
    for command, flags in [("export", ["-o", 3]), ("convert", [])]:
        tight = [command, tmp_path / "model", tmp_path / f"{command}.tight", *flags, "--temp-dir", scratch]
        run_within(least_memory(*tight), *tight)
        cnlm(command, tmp_path / "model", tmp_path / f"{command}.free", *flags)
        assert (tmp_path / f"{command}.tight").read_bytes() == (tmp_path / f"{command}.free").read_bytes()
    assert not any(scratch.iterdir())


@pytest.mark.parametrize("pruning", [{"max_ngrams": 50_000}, {"prune": [0, 0, 0, 1]}])
def test_pruning_says_what_it_needs(pruning, train, tmp_path):
    lm = fitted(train, 4, method="kn")
    lm.export_arpa(tmp_path / "whole", memory="60M")
    with pytest.raises(ValueError, match=r"needs \d+M of memory.*pruning holds"):
        lm.export_arpa(tmp_path / "pruned", memory="60M", **pruning)
    assert [path.name for path in tmp_path.iterdir()] == ["whole"]


def test_a_budget_from_python_gives_the_same_model_also_on_a_refit(train, scratch):
    tight, free = CNLanguageModel(method="kn"), fitted(train * 2, method="kn")
    with pytest.raises(ValueError, match=r"needs (\d+M)") as refusal:
        tight.fit(train * 2, memory=MIB)
    for _ in range(2):
        tight.fit(train, memory=re.search(r"needs (\d+M)", str(refusal.value))[1], temp_dir=scratch)
    assert file_bytes(tight) == file_bytes(free)
    assert not any(scratch.iterdir())


def test_too_much_text_is_refused_before_its_end():
    def endless():
        while True:
            yield from TOY

    with pytest.raises(ValueError, match=r"needs more than \d+M of memory"):
        CNLanguageModel().fit(endless(), memory="80M")


@pytest.mark.parametrize("method", ["skipgram", "gibbs"])
def test_other_methods_say_what_they_need(method, train_file, tmp_path):
    training = ["train", train_file, "--model", tmp_path / "model", "--method", method]
    assert "or use expected, kn or mkn" in cnlm_error(*training, "--memory", "57M")
    said = cnlm(*training, "--memory", "4G").stderr
    run_within(re.fullmatch(rf"cnlm: {method} needs about (\d+M) of memory\n", said)[1], *training)


def test_too_little_scratch_space_is_refused(text, scratch, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=MIB))
    with pytest.raises(ValueError, match=rf"needs about \d+M of scratch space, which is \d+M more than {scratch} has"):
        CNLanguageModel(method="kn", layout="compact").fit_files(text, memory="80M", temp_dir=scratch)
    assert not any(scratch.iterdir())


def test_a_small_machine_gets_scratch_files_without_being_asked(text, scratch, monkeypatch):
    monkeypatch.setattr(budget, "free_memory", lambda: 30 * MIB)
    monkeypatch.setenv("TMPDIR", str(scratch))
    before = scratch.stat().st_mtime_ns
    CNLanguageModel(method="kn", layout="compact").fit_files(text)
    assert scratch.stat().st_mtime_ns > before
    assert not any(scratch.iterdir())
    monkeypatch.setattr(budget, "free_memory", lambda: 0)
    with pytest.warns(UserWarning, match="may kill it"):
        assert fitted(TOY).counts["cat"] == 3


@pytest.mark.parametrize(
    ("line", "folder", "names"),
    [
        ("0::/job/step", "job", ("memory.max", "memory.current", "inactive_file")),
        ("0::/", "", ("memory.max", "memory.current", "active_file")),
        ("4:memory:/docker/a", "memory", ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")),
    ],
)
def test_a_containers_limit_is_found(line, folder, names, tmp_path):
    files = {"proc/self/cgroup": f"5:cpu,cpuacct:/x\n{line}\n", "proc/meminfo": "MemAvailable:     1048576 kB\n"}
    group, (limit, use, cache) = f"sys/fs/cgroup/{folder}", names
    files |= {f"{group}/{use}": f"{200 * MIB}\n", f"{group}/memory.stat": f"anon 5\n{cache} {150 * MIB}\n"}
    for most, wanted in [(500 * MIB, 450 * MIB), ("max", GIB)]:
        write_files(tmp_path, files | {f"{group}/{limit}": most})
        assert free_memory(tmp_path) == wanted


def write_files(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"{content}\n")


@pytest.mark.parametrize(
    ("line", "files"),
    [
        ("0::/", {"memory.max": 8 * GIB, "memory.high": GIB, "memory.current": MIB, "memory.stat": "anon 5"}),
        ("0::/a/b", {"a/memory.max": "max", "a/memory.high": GIB, "a/memory.current": MIB, "a/memory.stat": ""}),
        (
            "4:memory:/docker/a",
            {
                "memory/memory.limit_in_bytes": 2**63 - 4096,
                "memory/memory.usage_in_bytes": MIB,
                "memory/memory.stat": f"hierarchical_memory_limit {GIB}",
            },
        ),
    ],
)
def test_the_least_of_a_containers_limits_holds(line, files, tmp_path):
    write_files(tmp_path, {"proc/self/cgroup": line, "proc/meminfo": "MemAvailable: 24000000 kB"})
    write_files(tmp_path / "sys/fs/cgroup", files)
    assert free_memory(tmp_path) == GIB - MIB


@pytest.mark.parametrize(
    ("line", "files", "threads"),
    [
        ("0::/a", {"a/cpu.max": "max 100000", "cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("3:cpu,cpuacct:/x", {"cpu,cpuacct/cpu.cfs_quota_us": 50000, "cpu,cpuacct/cpu.cfs_period_us": 100000}, 1),
        ("3:cpu,cpuacct:/x", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}, 64),
    ],
)
def test_threads_keep_to_a_containers_quota(line, files, threads, tmp_path, monkeypatch):
    write_files(tmp_path, {"proc/self/cgroup": line})
    write_files(tmp_path / "sys/fs/cgroup", files)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(checks, "_quota_of_cores", lambda: cores_in_groups(tmp_path))
    assert (checks.thread_count(None), checks.thread_count(7)) == (threads, 7)


@pytest.mark.skipif(sys.platform != "linux", reason="budgets hold only on Linux")
@pytest.mark.parametrize(("memory", "has_processes"), [(200, False), (440, True)])
def test_the_processes_of_moses_count_against_the_budget(memory, has_processes, ptb, tmp_path):
    (tmp_path / "text").write_text(as_text(ptb["train"][:6000]))
    flags = ["--model", "model", "--tokenizer", "moses", "--threads", "8", "--memory", f"{memory}M"]
    psutil, peak, most = need_module("psutil"), 0, 0
    with psutil.Popen([*CNLM, "train", "text", *flags], cwd=tmp_path) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children()]
                peak, most = max(peak, sum(each.memory_info().rss for each in family)), max(most, len(family))
            time.sleep(0.02)
    assert (process.returncode, most > 1) == (0, has_processes)
    assert peak <= memory * MIB


def test_lmplz_keeps_to_its_budget_on_a_text_of_four_words(tmp_path):
    generator = random.Random(0)
    (tmp_path / "text").write_text(as_text(generator.choices("acgt", k=19) for _ in range(50_000)) * 10)
    run_within("90M", "lmplz", "-o", 5, "--discount_fallback", "--text", tmp_path / "text", "--arpa", tmp_path / "out")


def spilling(text, scratch, model):
    return [
        "train",
        text,
        "--method",
        "kn",
        "--layout",
        "compact",
        "--memory",
        "76M",
        "--temp-dir",
        scratch,
        "--model",
        model,
    ]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGHUP, signal.SIGKILL])
def test_a_signal_leaves_the_old_model_and_nothing_that_the_next_run_keeps(how, text, scratch, tmp_path):
    fitted(TOY).save(model := tmp_path / "model")
    before, heeding = model.read_bytes(), lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)
    command = [*CNLM, *map(str, spilling(text, scratch, model))]
    with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=heeding) as process:
        while not any(scratch.glob("*/successors.*")):
            assert process.poll() is None
            time.sleep(0.005)
        process.send_signal(signal.SIGSTOP)
        CNLanguageModel().fit(TOY, temp_dir=scratch)
        assert any(scratch.iterdir()), "a live run's files were removed"
        process.send_signal(how)
        process.send_signal(signal.SIGCONT)
        assert (process.wait(60) != 0, process.stderr.read()) == (True, b"")
    assert model.read_bytes() == before
    assert any(scratch.iterdir()) == (how == signal.SIGKILL)
    CNLanguageModel().fit(TOY, temp_dir=scratch)
    assert not any(scratch.iterdir())


def test_a_full_scratch_disk_is_named(text, scratch, tmp_path):
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (MIB, MIB))  # noqa: E731
    error = cnlm_error(*spilling(text, scratch, tmp_path / "model"), preexec_fn=limit)
    assert re.search(rf"{scratch}: .* scratch files; give --temp-dir", error)
    assert [*tmp_path.iterdir(), *scratch.iterdir()] == [scratch]


def test_what_is_not_ours_is_neither_removed_nor_blamed(scratch):
    (own := scratch / "cnlm-scratch-bigrun").mkdir()
    (own / "lock").write_text("notes")

    def failing():
        yield TOY[0]
        raise PermissionError(13, "my database said no")

    with pytest.raises(PermissionError, match=r"said no$"):
        CNLanguageModel().fit(failing(), temp_dir=scratch)
    assert (own / "lock").read_text() == "notes"


def test_what_cannot_keep_to_a_budget_refuses_one(tmp_path):
    (lm := fitted(TOY, 2)).save(tmp_path / "model")
    lm.export_arpa(tmp_path / "m.arpa")
    mix([lm, lm]).save(tmp_path / "mixed")
    for command in ("convert m.arpa out", "convert mixed out", "export model out --dev m.arpa"):
        assert "leave out --memory" in cnlm_error(*command.split(), "--memory", "1G", cwd=tmp_path)
    assert "exporting this mixture needs" in cnlm_error("export", "mixed", "out", "--memory", "1M", cwd=tmp_path)


def test_a_killed_save_is_cleared_by_the_next(tmp_path):
    (tmp_path / ".cnlm-0123456789ab.tmp").write_bytes(b"half")
    (tmp_path / ".cnlm-notes.tmp").write_bytes(b"not ours")
    fitted(TOY).save(tmp_path / "model")
    assert sorted(path.name for path in tmp_path.iterdir()) == [".cnlm-notes.tmp", "model"]


def test_progress_shows_the_stages_and_the_time_left(text, tmp_path):
    terminal, screen = os.openpty()
    at_once = "import sys, tqdm, functools, nltk_cnlm.cli as cli; bar = tqdm.tqdm\n"
    at_once += "tqdm.tqdm = lambda **given: bar(**given | {'delay': 0, 'mininterval': 0, 'ncols': 99, 'nrows': 9})\n"
    command = [sys.executable, "-c", at_once + "sys.exit(cli.main())", "train", text, "--model", tmp_path / "model"]
    with (
        subprocess.Popen([*command, "--layout", "compact"], stderr=screen) as process,
        os.fdopen(terminal, "rb", 0) as shown,
    ):
        os.close(screen)
        output = b""
        with pytest.raises(OSError, match="Input/output"):  # noqa: PT012  (That is how a terminal ends.)
            while True:
                output += shown.read(4096)
    assert process.returncode == 0
    for stage in (b"reading text", b"sorting"):
        assert re.search(stage + rb": +\d+%[^\r]*\[\d\d:\d\d<\d\d:\d\d", output)
