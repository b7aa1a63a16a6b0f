#!/usr/bin/env python3
"""Wrong choices in putting back a word that has lost a letter, for our models and a real KenLM 5-gram of the same text.

Each test word in turn loses a random letter, while the rest of its sentence stays whole. The candidates are all the
training words that give the same string by losing a letter, and a model chooses the one whose sentence scores highest.
Only cases with at least two candidates count. Words of one character are left out, since nothing of them would remain,
and so are words outside the vocabulary, which no model could put back.
The 95% intervals are paired, and clustered by sentence.
"""

import argparse
import random
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

import kenlm
import measure

from nltk_cnlm import kenlm as ours

METHODS = ("expected", "skipgram")
SEED = 0

# A case is the position of the damaged word in its sentence, and the candidates for that position.
Case = tuple[int, list[str]]


def shortenings(word: str) -> list[str]:
    """Returns what is left of a word without each of its letters in turn. Digits and punctuation are never lost."""
    return [word[:i] + word[i + 1 :] for i, character in enumerate(word) if character.isalpha() and len(word) > 1]


def candidates_by_string(vocabulary: set[str]) -> dict[str, list[str]]:
    """Returns, for each string that a word gives by losing a letter, all such words in alphabetical order."""
    candidates = defaultdict(list)
    for word in sorted(vocabulary):
        for string in set(shortenings(word)):
            candidates[string].append(word)
    return dict(candidates)


def cases_of(words: Sequence[str], candidates: Mapping[str, list[str]], generator: random.Random) -> Iterator[Case]:
    """Drops a random letter from each word of a sentence, and yields the cases where the word is among two or more."""
    for position, word in enumerate(words):
        if strings := shortenings(word):
            choices = candidates.get(generator.choice(strings), [])
            if len(choices) > 1 and word in choices:
                yield position, choices


def count_wrong(score: Callable[[str], float], words: Sequence[str], cases: Sequence[Case]) -> int:
    """Returns in how many of a sentence's cases a wrong candidate scores highest. The earlier candidate wins a tie."""
    wrong = 0
    for position, choices in cases:
        before, after = " ".join(words[:position]), " ".join(words[position + 1 :])
        scores = [score(f"{before} {choice} {after}") for choice in choices]
        wrong += choices[scores.index(max(scores))] != words[position]
    return wrong


def rows(name: str) -> Iterator[list[str]]:
    """Yields the printed table's lines for a corpus: KenLM's, and then one for each of our methods."""
    vocabulary = {word for line in measure.lines_of(measure.corpus(name, "train")) for word in line.split()}
    candidates, generator = candidates_by_string(vocabulary), random.Random(SEED)
    sentences = [line.split() for line in measure.lines_of(measure.corpus(name, "test"))]
    cases = [list(cases_of(words, candidates, generator)) for words in sentences]
    sizes = [len(each) for each in cases]
    total = sum(sizes)

    def wrong_by_sentence(model: kenlm.Model | ours.Model) -> list[int]:
        return [count_wrong(model.score, words, each) for words, each in zip(sentences, cases, strict=True)]

    def row(model: str, wrong: list[int], against: str) -> list[str]:
        return [name, model, f"{total:,}", f"{sum(wrong):,}", f"{sum(wrong) / total:.2%}", against]

    peer = wrong_by_sentence(kenlm.Model(str(measure.kenlm_file(name, "probing"))))
    yield row("KenLM 5-gram", peer, "")
    for method in METHODS:
        wrong = wrong_by_sentence(ours.Model(measure.method_file(name, method)))
        difference, margin = measure.paired_difference(wrong, peer, sizes)
        yield row(f"`{method}`", wrong, f"{difference * total:+,.0f} ± {margin * total:,.0f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", default=["sotu"])
    args = parser.parse_args()
    measure.print_table(
        ["Corpus", "Model", "Cases", "Wrong", "Share", "Against KenLM"],
        (row for name in args.corpora for row in rows(name)),
    )
