"""Searches a text by scanning it, as a check on the searches of the index."""

import random
from collections import Counter


def places(sentences, phrase):
    """Returns the sentence and the position of each occurrence. <s> and </s> stand around each sentence."""
    padded = (["<s>", *words, "</s>"] for words in sentences)
    return [
        (number, max(i - 1, 0))
        for number, words in enumerate(padded)
        for i, word in enumerate(words)
        if word == phrase[0] and words[i : i + len(phrase)] == list(phrase)
    ]


def ngrams(sentences, n):
    return Counter(tuple(words[i : i + n]) for words in sentences for i in range(len(words) - n + 1))


def copied_spans(sentences, words):
    """Returns each stretch of ``words`` that the sentences have, and that they lack if it is longer at either end."""

    def occurs(start, end):
        return start >= 0 and end <= len(words) and places(sentences, words[start:end])

    bounds = ((start, end) for start in range(len(words)) for end in range(start + 1, len(words) + 1))
    return [tuple(words[a:b]) for a, b in bounds if occurs(a, b) and not occurs(a - 1, b) and not occurs(a, b + 1)]


def long_text():
    """Returns a text that is large enough to have its samples stored, with short sentences, long ones and copies."""
    generator = random.Random(0)
    lengths = [*(1 + int(30 * generator.random()) for _ in range(500)), 1500, 6000]
    sentences = [["abcde"[int(5 * generator.random() ** 2)] for _ in range(length)] for length in lengths]
    return [*sentences, ["a"] * 700, *sentences[-3:-1] * 2, *sentences[:20]]
