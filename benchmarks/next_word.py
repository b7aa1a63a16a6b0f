#!/usr/bin/env python3
"""The share of test words among the three likeliest next words, for our models and a real KenLM 5-gram of one text.

Every token of the test text is a target, punctuation included, and its context is its sentence so far. The end of a
sentence is not a target. No model may suggest </s> or the unknown word, so a target outside the vocabulary is a miss
for every model. KenLM's suggestions come from its ARPA file, and a sample of them is checked with the kenlm package.
The 95% intervals are paired, and clustered by sentence.
"""

import argparse
import heapq
import random
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path

import kenlm
import measure

from nltk_cnlm import CNLanguageModel

METHODS = ("expected", "skipgram")
SUGGESTIONS = 3
UNKNOWN, BEGIN, END = "<unk>", "<s>", "</s>"
NEVER_SUGGESTED = frozenset({UNKNOWN, BEGIN, END})
KENLM_CONTEXT = 4  # A 5-gram sees this many tokens before the word.
CHECKED_CONTEXTS = 500
SEED = 0
# KenLM adds log10s in single precision, so it may order two words either way if their scores are this close.
ROUNDING = 2e-6

# A context is the tokens before a word, oldest first.
Context = tuple[str, ...]
Suggest = Callable[[Context], Iterable[str]]


def contexts_of(words: Sequence[str]) -> list[Context]:
    """Returns the context of each word of a sentence, starting at <s>."""
    return [(BEGIN, *words[:position]) for position in range(len(words))]


def arpa_suggester(arpa: Path, vocabulary: set[str], contexts: Iterable[Context]) -> Suggest:
    """Returns a function that gives the likeliest words, best first, after any of these contexts in lmplz's 5-gram.

    Only the n-grams that these contexts can use are kept in memory. Ties go to the alphabetically earlier word.
    """

    def visible(context: Context) -> Context:
        """Returns the end of a context that the 5-gram sees, with <unk> for words outside the vocabulary."""
        return tuple(word if word in vocabulary or word == BEGIN else UNKNOWN for word in context[-KENLM_CONTEXT:])

    # Both dictionaries are keyed by a context as the file spells it, with spaces between its words.
    followers: dict[str, dict[str, float]] = {
        " ".join(context[start:]): {} for context in map(visible, contexts) for start in range(len(context) + 1)
    }
    backoffs: dict[str, float] = {}
    with arpa.open(encoding="utf-8", newline="\n") as file:
        for line in file:
            if "\t" in line:  # Headings have no tab.
                log10, ngram, *backoff = line.rstrip("\n").split("\t")
                context, _, word = ngram.rpartition(" ")
                if context in followers and word not in NEVER_SUGGESTED:
                    followers[context][word] = float(log10)
                if backoff and ngram in followers:
                    backoffs[ngram] = float(backoff[0])

    @cache
    def likeliest(context: str) -> dict[str, float]:
        """Returns the likeliest words after a context with their log10 probabilities, best first.

        A word that is not listed after the context gets the backoff weight times its probability after the context
        without its oldest word. lmplz interpolates, so a listed word gets at least that much. An unlisted word can
        therefore be among the likeliest only if it is among the likeliest after the shorter context too.
        """
        scores = followers[context]
        if context:
            shorter, backoff = likeliest(context.partition(" ")[2]), backoffs.get(context, 0.0)
            scores = {word: backoff + log10 for word, log10 in shorter.items()} | scores
        return dict(heapq.nsmallest(SUGGESTIONS, scores.items(), key=lambda item: (-item[1], item[0])))

    return lambda context: list(likeliest(" ".join(visible(context))))


def check_suggestions(suggest: Suggest, model: kenlm.Model, vocabulary: set[str], contexts: Iterable[Context]) -> None:
    """Scores every word after each context with the kenlm package, and exits unless the suggestions score highest.

    Scores are compared rather than words, since words that tie are equally right.
    """
    words, unused = sorted(vocabulary - NEVER_SUGGESTED), kenlm.State()
    for context in contexts:
        state, following = kenlm.State(), kenlm.State()
        model.BeginSentenceWrite(state)
        for word in context[1:]:
            model.BaseScore(state, word, following)
            state, following = following, state
        scores = {word: model.BaseScore(state, word, unused) for word in words}
        best, suggested = heapq.nlargest(SUGGESTIONS, scores, key=scores.get), list(suggest(context))
        if len(suggested) != len(best) or any(
            abs(scores[theirs] - scores[ours]) > ROUNDING for theirs, ours in zip(best, suggested, strict=True)
        ):
            sys.exit(f"after {' '.join(context)!r}, the ARPA file gave {suggested}, but kenlm gives {best}")


def kenlm_suggester(name: str, vocabulary: set[str], contexts: Sequence[Context]) -> Suggest:
    """Returns a function that gives KenLM's likeliest words after any of these contexts, once a sample is checked."""
    arpa = measure.model_path(f"{name}.arpa")
    if not arpa.exists():
        measure.train_kenlm(name)
    suggest = arpa_suggester(arpa, vocabulary, contexts)
    sample = random.Random(SEED).sample(contexts, min(CHECKED_CONTEXTS, len(contexts)))
    check_suggestions(suggest, kenlm.Model(str(measure.kenlm_file(name, "probing"))), vocabulary, sample)
    return suggest


def our_suggester(name: str, method: str) -> Suggest:
    """Returns a function that gives the likeliest words after a context, in our model of a corpus by this method."""
    model = CNLanguageModel.load(measure.method_file(name, method))
    barred = set(model.words[:2])  # The first two words are the unknown word and </s>.

    @cache  # Many sentences begin alike.
    def suggest(context: Context) -> list[str]:
        return [word for word, _ in model.top_k(context, SUGGESTIONS + len(barred)) if word not in barred][:SUGGESTIONS]

    return suggest


def count_hits(suggest: Suggest, words: Sequence[str]) -> int:
    """Returns how many words of a sentence are among the suggestions for their contexts."""
    return sum(word in suggest(context) for word, context in zip(words, contexts_of(words), strict=True))


def rows(name: str) -> Iterator[list[str]]:
    """Yields the printed table's lines for a corpus: KenLM's, and then one for each of our methods."""
    vocabulary = {word for line in measure.lines_of(measure.corpus(name, "train")) for word in line.split()}
    sentences = [line.split() for line in measure.lines_of(measure.corpus(name, "test"))]
    sizes = [len(words) for words in sentences]
    total, unknown = sum(sizes), sum(word not in vocabulary for words in sentences for word in words)

    def hits_by_sentence(suggest: Suggest) -> list[int]:
        return [count_hits(suggest, words) for words in sentences]

    def row(model: str, hits: list[int], against: str) -> list[str]:
        return [name, model, f"{total:,}", f"{unknown:,}", f"{sum(hits) / total:.2%}", against]

    contexts = [context for words in sentences for context in contexts_of(words)]
    peer = hits_by_sentence(kenlm_suggester(name, vocabulary, contexts))
    yield row("KenLM 5-gram", peer, "")
    for method in METHODS:
        hits = hits_by_sentence(our_suggester(name, method))
        difference, margin = measure.paired_difference(hits, peer, sizes)
        yield row(f"`{method}`", hits, f"{100 * difference:+.2f} ± {100 * margin:.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", default=["sotu"])
    args = parser.parse_args()
    measure.print_table(
        ["Corpus", "Model", "Words", "Unknown (misses)", "Among three", "Against KenLM, points"],
        (row for name in args.corpora for row in rows(name)),
    )
