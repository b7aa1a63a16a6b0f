"""Helpers that several test files use."""

import importlib
import io
import itertools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

from nltk_cnlm import CNLanguageModel
from nltk_cnlm._models.opening import open_model

zstd = importlib.import_module("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")

ROOT = Path(__file__).resolve().parents[2]
KENLM_PATH = f"{ROOT / 'build' / 'kenlm' / 'bin'}{os.pathsep}{os.environ.get('PATH', '')}"
CNLM = [sys.executable, "-m", "nltk_cnlm"]

# Every method, with options under which it sums to 1.
NORMALIZED = {"expected": {}, "kn": {}, "mkn": {}, "gibbs": {"burn_in": 2, "samples": 2, "thin": 1}, "skipgram": {}}
TOY = [line.split() for line in ("the cat sat on the mat", "the cat ran", "a dog sat on the cat", "the dog ran")]

corpora = st.lists(st.lists(st.sampled_from("aaabbcd"), min_size=1, max_size=12), min_size=1, max_size=25)
contexts = st.tuples(st.sampled_from([[], ["<s>"]]), st.lists(st.sampled_from("aaabbcdz"), max_size=8)).map(
    lambda parts: (*parts[0], *parts[1])
)
orders = st.sampled_from([None, None, 1, 2, 3, 5])


def fitted(text, *args, **settings):
    lm = CNLanguageModel(*args, **settings)
    lm.fit(text)
    return lm


def as_text(sentences):
    return "".join(" ".join(sentence) + "\n" for sentence in sentences)


def train_pieces(sentences, size, **settings):
    """The bytes of a SentencePiece model."""
    model, lines = io.BytesIO(), iter(as_text(sentences).splitlines())
    trainer = need_module("sentencepiece").SentencePieceTrainer
    trainer.train(sentence_iterator=lines, model_writer=model, vocab_size=size, minloglevel=2, **settings)
    return model.getvalue()


def file_bytes(lm):
    return bytes(open_model(lm).core)


def score_sentences(lm, sentences):
    """Each token's log10 probability, and whether it is unknown."""
    return open_model(lm).score_token_lists(sentences)


def listed_ngrams(arpa):
    """Each n-gram's log10 probability."""
    rows = (line.split("\t") for line in arpa.read_text("utf-8").splitlines())
    return {tuple(row[1].split()): float(row[0]) for row in rows if len(row) > 1}


def mass_after(module, model, words, context):
    """The sum over the words, by the kenlm module or ours."""
    state = module.State()
    model.NullContextWrite(state)
    for word in context:
        model.BaseScore(state, word, state := module.State())
    return sum(10 ** model.BaseScore(state, word, module.State()) for word in words)


def trace(module, path, sentences):
    """Each token's scores both ways, and a number for its state that only equal states share."""
    model, states, rows = module.Model(str(path)), {}, []
    for words, (bos, eos) in zip(sentences, itertools.cycle(itertools.product([True, False], repeat=2))):
        state = module.State()
        (model.BeginSentenceWrite if bos else model.NullContextWrite)(state)
        states.setdefault(state, len(states))
        for word, whole in zip(words + ["</s>"] * eos, model.full_scores(" ".join(words), bos, eos), strict=True):
            one = model.BaseFullScore(state, word, state := module.State())
            rows.append((*whole, one.log_prob, one.ngram_length, one.oov, states.setdefault(state, len(states))))
    return np.array(rows)


def run(*command, stdin="", check=True, **settings):
    data = stdin.encode() if isinstance(stdin, str) else stdin
    done = subprocess.run([str(part) for part in command], input=data, capture_output=True, timeout=300, **settings)
    done.stdout, done.stderr = done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace")
    assert not check or done.returncode == 0, done.stderr
    return done


def cnlm(*arguments, **settings):
    return run(*CNLM, *arguments, **settings)


def cnlm_error(*arguments, **settings):
    """The one line that a failing command prints."""
    done = cnlm(*arguments, check=False, **settings)
    assert done.returncode in (1, 2), done.stderr
    assert len(done.stderr.splitlines()) == 1, done.stderr
    return done.stderr


def absent(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed; see docs/development.md")


def need_module(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        return absent(name)


class Peer:
    """KenLM's own programs."""

    def __init__(self, folder):
        self.folder = folder

    def program(self, name):
        return shutil.which(name, path=KENLM_PATH) or absent(name)

    def arpa(self, text, order):
        """Returns the model's path. lmplz's log is beside it, as .log."""
        path = self.folder / f"{text.stem}.{order}.arpa"
        if not path.exists():
            flags = [
                "-o",
                order,
                "-S",
                "100M",
                "-T",
                self.folder,
                "--discount_fallback",
                "--text",
                text,
                "--arpa",
                path,
            ]
            path.with_suffix(".log").write_text(run(self.program("lmplz"), *flags).stderr)
        return path

    def binary(self, text, order, structure="probing"):
        path = self.arpa(text, order).with_suffix(f".{structure}")
        if not path.exists():
            run(self.program("build_binary"), structure, self.arpa(text, order), path)
        return path
