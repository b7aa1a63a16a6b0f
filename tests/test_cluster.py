"""Scoring on a real local Dask cluster."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from support import as_text, cnlm, cnlm_error, need_module

from nltk_cnlm import score_files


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

    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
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
