"""Every compilation of the hot loops gives the same bits."""

import os
import sys

import pytest
from support import NORMALIZED, run

PROGRAM = f"""
import hashlib, sys
from nltk_cnlm import _core
from nltk_cnlm._training.training import Reader, Recipe, Training
print(_core.cpu())
for method, options in {NORMALIZED!r}.items():
    training = Training(Recipe(method, None, options))
    training.read(sys.argv[1], None, Reader())
    model = training.finish()
    scores = model.token_scores(list(open(sys.argv[2]))).log10s, model.distribution(["in", "the"])
    print([hashlib.sha256(data).hexdigest() for data in (model.core, *scores)])
"""


def test_portable_and_vector_code_agree(train_file, held_out_file):
    best, narrower, portable = (
        run(sys.executable, "-c", PROGRAM, train_file, held_out_file, env={**os.environ, "CNLM_CPU": cpu}).stdout.split(
            "\n"
        )
        for cpu in ("", "avx2", "portable")
    )
    assert portable[0] == "portable"
    if best[0] == "portable":
        pytest.skip("this processor runs only the portable code, so there is nothing to compare it with")
    assert best[1:] == narrower[1:] == portable[1:]
