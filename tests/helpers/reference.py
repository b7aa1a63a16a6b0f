"""Slow, plain statements of the models, written from the docs, which share no code with the package."""

import math
import struct
from collections import Counter, defaultdict

import numpy as np


class Counts:
    def __init__(self, sentences, order=None):
        self.order = order or math.inf
        self.words = {word for sentence in sentences for word in sentence} | {"</s>", "<UNK>"}
        self.raw = defaultdict(Counter)
        self._before = defaultdict(set)
        for sentence in sentences:
            tokens = ("<s>", *sentence, "</s>")
            for end in range(1, len(tokens)):
                for start in range(max(0, end + 1 - self.order), end + 1):
                    self.raw[tokens[start:end]][tokens[end]] += 1
                    if start > 0:
                        self._before[tokens[start : end + 1]].add(tokens[start - 1])

    def adjusted(self, context):
        if context[:1] == ("<s>",) or len(context) + 1 == self.order:
            return self.raw[context]
        return Counter({word: len(self._before[(*context, word)]) for word in self.raw[context]})

    def path(self, context):
        """The suffixes of the context that occur, shortest first."""
        suffixes = (tuple(context[start:]) for start in range(len(context), -1, -1))
        return [suffix for suffix in suffixes if self.raw.get(suffix)]


def interpolate(raw, adjusted, word, parent, discounts, share=0.0, concentration=0.0):
    customers = {w: m + share * (raw[w] - m) for w, m in adjusted.items()}
    discounted = {w: discounts[min(m, 3) - 1] for w, m in adjusted.items()}
    back = concentration + sum(discounted.values())
    return (customers.get(word, 0) - discounted.get(word, 0) + back * parent) / (
        sum(customers.values()) + concentration
    )


def kneser_ney(counts, word, context, discounts_at):
    probability = 1 / len(counts.words)
    for suffix in counts.path(context):
        probability = interpolate(
            counts.raw[suffix], counts.adjusted(suffix), word, probability, discounts_at(len(suffix))
        )
    return probability


def plain_discount(counts, depth):
    spectrum = Counter(
        m for context in list(counts.raw) if len(context) == depth for m in counts.adjusted(context).values()
    )
    if spectrum[1] and spectrum[2]:
        return spectrum[1] / (spectrum[1] + 2 * spectrum[2])
    return 0.5 if depth < 10 else plain_discount(counts, depth - 1)


def rough_log2(value):
    whole = value.bit_length() - 1
    return whole + value / 2**whole - 1


def rough_exp2(logits):
    fraction, whole = np.modf(np.clip(logits, -16, 16) + 127)
    return 2 ** (whole - 127) * (1 + fraction * (0.6565 + 0.3435 * fraction))


def features(raw, adjusted, as_parent):
    total, types = raw.total(), len(raw)
    log_total, log_adjusted, log_types = map(rough_log2, (total, adjusted.total(), types))
    once = sum(m == 1 for m in adjusted.values())
    ratios = [(log_adjusted - log_types) / 2, (log_total - log_adjusted) / 2]
    return [1, log_types / 4, *ratios, as_parent, total == 1, types == 1, once / types]


def learned(raw, adjusted, word, parent, odds):
    squashed = odds / (1 + odds)
    return interpolate(raw, adjusted, word, parent, squashed[:3] * [1, 2, 3], squashed[3], odds[4])


def expected(counts, word, context, weights):
    probability = 1 / len(counts.words)
    for suffix in counts.path(context):
        raw, adjusted = counts.raw[suffix], counts.adjusted(suffix)
        as_parent = len(suffix) > 1 and raw.total() == counts.raw[suffix[1:]].total()
        odds = rough_exp2(np.array(features(raw, adjusted, as_parent), float) @ weights[min(len(suffix), 9)])
        probability = learned(raw, adjusted, word, probability, odds)
    return probability


class Section:
    """Reads one section of a model file, as docs/file-format.md describes it."""

    def __init__(self, data, name):
        self.data, self.offset = data, 64
        while (self.array("S1").tobytes(), size := self.number())[0] != name.encode():
            self.offset += size
        self.end = self.offset + size

    def number(self):
        self.offset += 8
        return struct.unpack_from("<Q", self.data, self.offset - 8)[0]

    def array(self, kind):
        size = self.number()
        items = np.frombuffer(self.data, np.dtype(kind), size, self.offset)
        self.offset += -(-items.nbytes // 8) * 8
        return items
