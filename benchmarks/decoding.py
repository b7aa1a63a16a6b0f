#!/usr/bin/env python3
"""The time of flashlight's lexicon decoder with FlashlightLM, against that with flashlight's own KenLM and a 5-gram.

    pip install flashlight-text

The lexicon is the corpus's words of letters. The emissions spell test sentences, with noise that keeps the beam full.
"""

import argparse
import string
from collections.abc import Callable, Sequence

import measure
import numpy as np
from flashlight.lib.text import decoder as flashlight
from flashlight.lib.text.decoder.kenlm import KenLM
from flashlight.lib.text.dictionary import Dictionary

from nltk_cnlm.flashlight import FlashlightLM

LABELS = "-|" + string.ascii_lowercase  # The blank, the end of a word, and the letters.
_UTTERANCES, _RUNS = 10, 5
_LOGIT_OF_RIGHT_LABEL, _NOISE = 6.0, 1.5
_BEAM_THRESHOLD, _LM_WEIGHT = 25, 1.5


def spelt_words(line: str) -> list[str]:
    return [word for word in line.split() if set(word) <= set(string.ascii_lowercase)]


def emissions_of(words: Sequence[str], generator: np.random.Generator) -> np.ndarray:
    """Returns log probabilities for a frame of each letter, with a blank frame after each."""
    frames = [LABELS.index(label) for letter in "|".join([*words, ""]) for label in (letter, "-")]
    logits = (
        generator.normal(0, _NOISE, (len(frames), len(LABELS))) + _LOGIT_OF_RIGHT_LABEL * np.eye(len(LABELS))[frames]
    )
    return np.float32(logits - np.log(np.exp(logits).sum(axis=1, keepdims=True)))


def decoding(lm: flashlight.LM, words: list[str], beam: int, utterances: Sequence[np.ndarray]) -> Callable[[], object]:
    trie, start = flashlight.Trie(len(LABELS), 1), lm.start(False)
    for index, word in enumerate(words[1:], 1):
        trie.insert([LABELS.index(letter) for letter in word + "|"], index, lm.score(start, index)[1])
    trie.smear(flashlight.SmearingMode.MAX)
    settings = beam, len(LABELS), _BEAM_THRESHOLD, _LM_WEIGHT, 0, -np.inf, 0, False, flashlight.CriterionType.CTC
    decoder = flashlight.LexiconDecoder(flashlight.LexiconDecoderOptions(*settings), trie, lm, 1, 0, 0, [], False)
    return lambda: [decoder.decode(each.ctypes.data, *each.shape)[0].words for each in utterances]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus")
    parser.add_argument("--beams", type=int, nargs="+", default=[25, 100])
    args = parser.parse_args()
    measure.print_hardware()
    lines = measure.lines_of(measure.corpus(args.corpus, "train"))
    words = ["<unk>", *sorted({word for line in lines for word in spelt_words(line)})]
    sentences = filter(None, map(spelt_words, measure.lines_of(measure.corpus(args.corpus, "test"))))
    generator = np.random.default_rng(0)
    utterances = [emissions_of(next(sentences), generator) for _ in range(_UTTERANCES)]
    models = {"KenLM": KenLM(str(measure.kenlm_file(args.corpus, "probing")), Dictionary(words))}
    models |= {each: FlashlightLM(measure.method_file(args.corpus, each), words) for each in ("expected", "skipgram")}
    rows = []
    for beam in args.beams:
        seconds = measure.alternate({name: decoding(lm, words, beam, utterances) for name, lm in models.items()}, _RUNS)
        peer = seconds.pop("KenLM")
        rows.append((beam, f"{peer:.2f}", *(f"{each / peer:.2f}" for each in seconds.values())))
    measure.print_table(["Beam", "KenLM, s", "`expected` / KenLM", "`skipgram` / KenLM"], rows)


if __name__ == "__main__":
    main()
