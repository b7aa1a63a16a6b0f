"""The recipe from nltk.lm's documentation. Argument: the model's class, as module.Class."""

import importlib
import math
import sys

from nltk.lm.preprocessing import pad_both_ends, padded_everygram_pipeline
from nltk.util import bigrams

module, _, name = sys.argv[1].rpartition(".")
lm = getattr(importlib.import_module(module), name)(2)
print(len(lm.vocab), lm.order)
lm.fit(*padded_everygram_pipeline(2, [list("abc"), list("acdcef")]))
print(lm.vocab, sorted(lm.vocab), lm.vocab.lookup(["a", "aliens"]))
print(lm.counts, lm.counts["c"], lm.counts[["a"]]["b"], sorted(lm.counts[2][("c",)].items()))
print(sorted(lm.context_counts(("a",)).items()), sorted(lm.counts[2].conditions()))
print(lm.score("aliens") == lm.score("<UNK>"), lm.score("b", ["a"]) > lm.score("e", ["a"]))
print(math.isclose(lm.logscore("b", ["a"]), math.log2(lm.score("b", ["a"]))))
test = list(bigrams(pad_both_ends("abc", n=2)))
print(math.isclose(lm.perplexity(test), 2 ** lm.entropy(test)))
print(type(lm.generate(random_seed=3)), lm.generate(5, ["c"], random_seed=3) == lm.generate(5, ["c"], random_seed=3))
