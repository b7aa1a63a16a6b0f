#!/usr/bin/env python3
"""fit and perplexity on ptb, beside nltk.lm.KneserNeyInterpolated(3) in the same run."""

import measure
from nltk.lm import KneserNeyInterpolated
from nltk.lm.preprocessing import pad_both_ends, padded_everygram_pipeline
from nltk.util import ngrams

from nltk_cnlm import CNLanguageModel

NLTK_TOKENS = 60  # It is too slow to score the whole text.

if __name__ == "__main__":
    train, test = (
        [line.split() for line in measure.lines_of(measure.corpus("ptb", part))] for part in ("train", "test")
    )
    trigrams = [trigram for sentence in test for trigram in ngrams(pad_both_ends(sentence, 3), 3)]
    models = {}

    def fit(name: str, model: object) -> None:
        model.fit(*padded_everygram_pipeline(3, train))
        models[name] = model

    fitting = measure.alternate(
        {"ours": lambda: fit("ours", CNLanguageModel()), "nltk": lambda: fit("nltk", KneserNeyInterpolated(3))}, 3
    )
    scoring = measure.alternate(
        {
            "ours": lambda: models["ours"].perplexity(trigrams),
            "nltk": lambda: models["nltk"].perplexity(trigrams[:NLTK_TOKENS]),
        },
        3,
    )
    ours, theirs = scoring["ours"] / len(trigrams) * 1e6, scoring["nltk"] / NLTK_TOKENS * 1e6
    measure.print_hardware()
    measure.print_table(
        ["", "Ours", "NLTK"],
        [
            ["`fit`", f"{fitting['ours']:.1f} s", f"{fitting['nltk']:.1f} s"],
            ["`perplexity`, for each token", f"{ours:.1f} µs", f"{theirs:,.0f} µs"],
        ],
    )
