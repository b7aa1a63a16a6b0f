import os
import signal

import pytest
from hypothesis import HealthCheck, settings
from support import Peer, as_text, need_module

from nltk_cnlm import CNLanguageModel

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A shell starts background jobs with Ctrl-C ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def ptb():
    """The Penn Treebank's splits, as token lists."""
    treebank = need_module("treebank")
    return {
        part: [line.replace("<unk>", "UNK").split() for line in treebank.penn[part].splitlines() if line.strip()]
        for part in ("train", "valid", "test")
    }


@pytest.fixture(scope="session")
def train(ptb):
    return ptb["train"][:3000]


@pytest.fixture(scope="session")
def held_out(ptb):
    return ptb["valid"][:200]


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("shared")


@pytest.fixture(scope="session")
def train_file(folder, train):
    (folder / "train.txt").write_text(as_text(train))
    return folder / "train.txt"


@pytest.fixture(scope="session")
def held_out_file(folder, held_out):
    (folder / "test.txt").write_text(as_text(held_out))
    return folder / "test.txt"


@pytest.fixture(scope="session")
def model(train):
    """Shared, so no test may fit it again."""
    lm = CNLanguageModel()
    lm.fit(train)
    return lm


@pytest.fixture(scope="session")
def model_file(folder, model):
    model.save(folder / "model.cnlm")
    return folder / "model.cnlm"


@pytest.fixture(scope="session")
def peer(folder):
    return Peer(folder)
