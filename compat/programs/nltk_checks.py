"""What nltk.lm's own tests ask of every smoothed model, whatever its formula. Argument: the class, as module.Class."""

import importlib
import math
import sys

from nltk.lm import Vocabulary
from nltk.lm.preprocessing import pad_both_ends, padded_everygram_pipeline, padded_everygrams
from nltk.util import bigrams, everygrams

module, _, name = sys.argv[1].rpartition(".")
Model = getattr(importlib.import_module(module), name)
TEXT = [line.split() for line in ("rain falls on hills", "snow falls on roofs and rain stops", "on hills snow stays")]


def total(lm, context):
    return round(math.fsum(lm.score(word, context) for word in lm.vocab), 6)


def raises(error, action):
    try:
        action()
    except error:
        return True
    return False


# A fixed vocabulary, with a word that the text lacks, and without some that it has.
for order in (2, 3):
    lm = Model(order, vocabulary=Vocabulary(["rain", "snow", "falls", "on", "hail", "<s>", "</s>"]))
    lm.fit([padded_everygrams(order, sentence) for sentence in TEXT])
    print([total(lm, [word]) for word in ("rain", "on", "<s>", "<UNK>", "hills", "hail", "fog")], total(lm, None))
    print(lm.score("fog") == lm.score("hills") == lm.score("<UNK>"), lm.counts["<UNK>"], lm.counts["hail"])
    print(lm.score("on", ["fog"]) == lm.score("on", ["<UNK>"]), lm.score("on", ()) == lm.score("on"))
print(lm.score("on", ["hail", "falls"]) == lm.score("on", ["falls"]))

test = [("<s>", "rain"), ("rain", "falls"), ("falls", "on"), ("on", "fog")]
print(math.isclose(lm.entropy(test), -sum(math.log2(lm.score(word, [before])) for before, word in test) / 4))
print(math.isclose(lm.perplexity(iter(test)), 2 ** lm.entropy(test)))

print(lm.generate(text_seed=["fog"], random_seed=7) == lm.generate(text_seed=["<UNK>"], random_seed=7))
print(lm.generate(text_seed=None, random_seed=7) == lm.generate(random_seed=7))
print(raises(TypeError, lambda: lm.generate(text_seed=[None])), len(lm.generate(6, ("<s>", "fog"), 7)))
lm.fit([padded_everygrams(3, ["hail", "falls"])])
print(lm.counts[["hail"]]["falls"], total(lm, ["hail"]))

# Vocabularies that are filled without padding.
lm = Model(1)
lm.fit(*padded_everygram_pipeline(1, TEXT))
print(total(lm, None), all(word in lm.vocab for word in lm.generate(40, random_seed=1)))
lm = Model(2)
lm.fit([everygrams(sentence, max_len=2) for sentence in TEXT], [word for sentence in TEXT for word in sentence])
print(total(lm, ["falls"]), lm.score("rain", [""]) < 1)
lm = Model(2, vocabulary=Vocabulary(["rain", "snow", "falls", ""]))
lm.fit([everygrams(sentence, max_len=2) for sentence in TEXT])
print(total(lm, ["rain"]), total(lm, [""]))

# All the sentences' bigrams as one list.
lm = Model(2)
padded = [list(pad_both_ends(sentence, 2)) for sentence in TEXT]
lm.fit([[bigram for sentence in padded for bigram in bigrams(sentence)]], [word for s in padded for word in s])
lm.counts[2].tabulate(conditions=[("on",), ("<s>",)], samples=["hills", "rain", "roofs"])
