"""Decodes speech in which a vowel is slightly misheard, without and with a model. Argument: MODEL."""

import multiprocessing
import string
import sys

import numpy as np
from pyctcdecode import build_ctcdecoder

LABELS = ["", " ", *string.ascii_lowercase]
SAID, HEARD = "the stock market in new york", "the stick market in now york"

frames = np.full((2 * len(SAID), len(LABELS)), 1e-8)
frames[1::2, 0] = 1
for i, (said, heard) in enumerate(zip(SAID, HEARD, strict=True)):
    frames[2 * i, LABELS.index(said)] += 0.45
    frames[2 * i, LABELS.index(heard)] += 0.55

decoder = build_ctcdecoder(LABELS, sys.argv[1], unigrams=f"{SAID} {HEARD}".split())
print(build_ctcdecoder(LABELS).decode(np.log(frames)))
print(decoder.decode(np.log(frames)))
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(*set(decoder.decode_batch(pool, [np.log(frames)] * 2)))
