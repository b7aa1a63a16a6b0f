"""Scoring and training on a real local Dask cluster."""

import os
import re
import signal
import subprocess
import sys
import time
import warnings
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from support import CNLM, ROOT, TOY, as_text, cnlm, cnlm_error, file_bytes, need_module

from nltk_cnlm import CNLanguageModel, score_files
from nltk_cnlm._training import cluster as cluster_training
from nltk_cnlm._training.cluster import _SharedFolder
from nltk_cnlm._util.cluster import connect

LOOPBACK = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


@pytest.fixture(scope="module")
def files(tmp_path_factory, ptb):
    folder = tmp_path_factory.mktemp("parts")
    for i in range(24):
        (folder / f"{i:02}").write_text(as_text(ptb["train"][i * 1500 : (i + 1) * 1500]) + "\n")
    return sorted(folder.iterdir())


def test_workers_print_what_one_process_does(model_file, files):
    need_module("distributed")
    assert cnlm("score", model_file, *files[:5], "--workers", 2).stdout == cnlm("score", model_file, *files[:5]).stdout


def test_a_killed_worker_loses_nothing(model_file, files):
    distributed = need_module("distributed")

    def models_opened():
        from nltk_cnlm._file_scoring.cluster import _worker_model

        return _worker_model.cache_info().misses

    with distributed.LocalCluster(**LOOPBACK) as cluster, distributed.Client(cluster) as client:
        scores = score_files(model_file, files, scheduler=cluster.scheduler_address)
        first = [next(scores) for _ in range(3000)]
        os.kill(next(iter(client.run(os.getpid).values())), signal.SIGKILL)
        assert [*first, *scores] == list(score_files(model_file, files))
        client.wait_for_workers(2)
        assert max(client.run(models_opened).values()) == 1


def test_a_local_cluster_listens_on_loopback_alone(model_file, files):
    need_module("distributed")
    this = need_module("psutil").Process()
    scores = score_files(model_file, files, workers=1)
    next(scores)
    sockets = [socket for process in (this, *this.children(recursive=True)) for socket in process.net_connections()]
    assert {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"} == {"127.0.0.1"}
    assert sum(1 for _ in scores) == 24 * 1501 - 1


def test_a_cluster_needs_the_model_as_a_file(model, files):
    with pytest.raises(TypeError, match="save it"):
        score_files(model, files, workers=1)


@contextmanager
def bare_scheduler(folder, preamble=""):
    """A scheduler in a process of its own, on loopback, with no workers."""
    need_module("distributed")
    program = f"""import asyncio, sys, distributed
{preamble}
async def serve():
    async with distributed.Scheduler(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0") as it:
        print(it.address, flush=True)
        await asyncio.sleep(120)
asyncio.run(serve())"""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", program], cwd=folder, text=True, **streams) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.kill()


def test_a_scheduler_without_the_package_gets_one_line(model_file, files, tmp_path):
    with bare_scheduler(tmp_path, "sys.modules['nltk_cnlm'] = None") as address:
        error = cnlm_error("score", model_file, files[0], "--scheduler", address)
    assert f"the scheduler of the cluster at {address} lacks nltk-cnlm" in error


def test_a_scheduler_without_workers_gets_one_line(model_file, files, tmp_path):
    with bare_scheduler(tmp_path) as address:
        impatient = {**os.environ, "DASK_CNLM__WORKER_WAIT": "1"}
        assert "no workers for 1 s" in cnlm_error("score", model_file, files[0], "--scheduler", address, env=impatient)


def test_workers_tokenise_and_train_the_same_file(files, tmp_path):
    need_module("distributed")
    (tmp_path / "odd").write_text("Cafe\u0301, 20\xa0km.\n\n<s> A b </s>\n", "utf-8")
    training = ["train", *files[:3], tmp_path / "odd", "--tokenizer", "char", "--lowercase", "--keep-blank", "-o", 7]
    alone = cnlm(*training, "--model", tmp_path / "alone")
    shared = cnlm(*training, "--model", tmp_path / "shared", "--workers", 2, "--temp-dir", tmp_path)
    assert (tmp_path / "shared").read_bytes() == (tmp_path / "alone").read_bytes()
    assert "respelled" in shared.stderr
    assert shared.stderr == alone.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["alone", "odd", "shared"]


def test_training_survives_workers_killed_in_the_midst_of_it(files, tmp_path):
    distributed = need_module("distributed")
    (scratch := tmp_path / "scratch").mkdir()

    class Killer(distributed.WorkerPlugin):
        """A worker dies after its first pieces of each of these, and before it can say that they are done."""

        def setup(self, worker):
            from nltk_cnlm._training import cluster as cluster_training

            def opened(folder, usual=cluster_training._SharedFolder.open):
                def run(stage, settings, pieces):
                    usual(folder).run(stage, settings, pieces[:1])
                    if stage in ("sorting", "finding repeats") and not (tmp_path / stage).exists():
                        (tmp_path / stage).touch()
                        os.kill(os.getpid(), signal.SIGKILL)
                    usual(folder).run(stage, settings, pieces[1:])

                return SimpleNamespace(run=run) if sys._getframe(1).f_code.co_name == "_run_jobs" else usual(folder)

            cluster_training._SharedFolder.open = opened

    alone, shared = CNLanguageModel(method="mkn"), CNLanguageModel(method="mkn")
    for lm in (alone, shared):
        lm.fit(TOY)
    alone.fit_files(files)
    with distributed.LocalCluster(**LOOPBACK) as cluster, distributed.Client(cluster) as client:
        client.register_plugin(Killer())
        shared.fit_files(files, scheduler=cluster.scheduler_address, temp_dir=scratch)
        assert file_bytes(shared) == file_bytes(alone)
        assert sorted(path.name for path in tmp_path.rglob("*")) == ["finding repeats", "scratch", "sorting"]

        (tmp_path / "bad").write_text("x" * (2**20 + 1))
        with pytest.raises(ValueError, match=r"bad: a token of \d+ bytes"):
            shared.fit_files(tmp_path / "bad", scheduler=cluster.scheduler_address, temp_dir=scratch)
        assert not any(scratch.iterdir())


def test_an_early_refusal_allows_for_the_text_that_workers_have_not_finished(files, tmp_path):
    need_module("distributed")
    training = ["train", *files, *files, "--model", tmp_path / "model", "--method", "skipgram", "--memory", "70M"]
    alone, shared = (
        int(re.search(r"(\d+)M of memory", cnlm_error(*training, *more))[1]) for more in ([], ["--workers", 2])
    )
    assert shared == pytest.approx(alone, rel=0.25)


def test_a_worker_that_cannot_see_the_folder_says_so(tmp_path):
    with pytest.raises(OSError, match="folder that every worker has"):
        _SharedFolder(bytes(tmp_path / "elsewhere"), None).open()


def test_workers_notice_a_model_that_was_replaced_by_one_of_the_same_size(tmp_path):
    distributed = need_module("distributed")
    arpa, text = (ROOT / "tests" / "kenlm_files" / "model.arpa").read_text(), tmp_path / "text"
    text.write_text("zebra\n")
    scores = []
    with distributed.LocalCluster(**LOOPBACK | {"n_workers": 1}) as cluster:
        for log10 in (-7, -8, -7):
            (tmp_path / "m").write_text("# " + 80 * "-" + "\n" + re.sub(r"\S+\t<unk>", f"{log10}\t<unk>", arpa))
            scores += score_files(tmp_path / "m", text, scheduler=cluster.scheduler_address)
    assert [score.log10 - scores[0].log10 for score in scores] == pytest.approx([0, -1, 0])


def test_a_worker_does_not_go_on_without_a_file_that_it_cannot_see_yet(tmp_path, monkeypatch):
    """This runs the cluster's tasks here, and hides the first part's numbering from them as NFS may."""

    def in_turn(function, jobs):
        for job in jobs:
            if "packing" in job and not hidden:
                hidden.append(next(tmp_path.glob("*/numbering.0")).rename(tmp_path / "hidden"))
            yield function(*job)

    @contextmanager
    def here(*_):
        yield SimpleNamespace(map=in_turn, threads=1)

    monkeypatch.setattr("nltk_cnlm._training.training.connect", here)
    (tmp_path / "text").write_text(as_text(TOY))
    alone, shared, hidden = CNLanguageModel(), CNLanguageModel(), []
    alone.fit_files(tmp_path / "text")
    monkeypatch.setattr(time, "sleep", lambda _: None)
    with pytest.raises(OSError, match="still misses a scratch file"):
        shared.fit_files(tmp_path / "text", workers=1, temp_dir=tmp_path)

    hidden.clear()
    monkeypatch.setattr(time, "sleep", lambda _: hidden[0].rename(next(tmp_path.glob("cnlm-*")) / "numbering.0"))
    shared.fit_files(tmp_path / "text", workers=1, temp_dir=tmp_path)
    assert file_bytes(shared) == file_bytes(alone)


def test_a_scheduler_that_stops_while_a_pipe_is_idle_gets_one_line(model_file, tmp_path):
    impatient = {**os.environ, "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "3s", "DASK_CNLM__WORKER_WAIT": "600"}
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with bare_scheduler(tmp_path) as address:
        process = subprocess.Popen([*CNLM, "score", model_file, "--scheduler", address], env=impatient, **pipes)
        process.stdin.write(b"the company said\n" * 4500)  # That is more than a pipe holds, so the command has joined.
        process.stdin.flush()
    said = process.communicate(b"one more\n", timeout=120)[1].decode()
    assert re.fullmatch(f".*scheduler at {address} has stopped.*\n", said), said


def test_a_large_part_of_the_text_is_sent_without_a_warning():
    need_module("distributed")
    with connect(None, 1, "this test") as cluster, warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert list(cluster.map(len, [("a" * cluster_training._LARGEST_PART,)])) == [cluster_training._LARGEST_PART]


def test_a_warning_that_python_shows_once_is_not_repeated_for_each_job():
    need_module("distributed")

    def jobs():
        for _ in range(5):
            warnings.warn("said of every job", stacklevel=1)
            yield ("a",)

    with connect(None, 1, "this test") as cluster, warnings.catch_warnings(record=True) as shown:
        warnings.simplefilter("default")
        assert list(cluster.map(len, jobs())) == 5 * [1]
    assert [str(each.message) for each in shown].count("said of every job") == 1
