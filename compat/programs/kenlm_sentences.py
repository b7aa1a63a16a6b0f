"""Scores sentences in every way that kenlm's Model offers. Arguments: MODEL TEXT."""

import itertools
import pickle
import sys
from pathlib import Path

import kenlm

config = kenlm.Config()
print(config.load_method == kenlm.LoadMethod.POPULATE_OR_READ, config.show_progress, config.arpa_complain)
print([getattr(kenlm.LoadMethod, name) for name in ("LAZY", "POPULATE_OR_LAZY", "READ", "PARALLEL_READ")])
print([getattr(kenlm.ARPALoadComplain, name) for name in ("ALL", "EXPENSIVE", "NONE")])
config.load_method, config.show_progress = kenlm.LoadMethod.LAZY, False
model = kenlm.LanguageModel(sys.argv[1], config)
print(model.order, isinstance(model, kenlm.Model), model.path == bytes(Path(sys.argv[1]).absolute()))
print(repr(model) == f"<Model from {Path(sys.argv[1]).name.encode()}>")
print([word in model for word in ("the", b"the", "The", "", "<s>", "</s>", "<unk>")])

ODD = [
    "",
    " ",
    "the\tcompany\x0b said\r\n",
    "the\u00a0company",
    "é 猫",
    "<unk> said",
    "it </s> the",
    "<s> the",
    "of <s> the",
]
for sentence in Path(sys.argv[2]).read_text().splitlines() + ODD:
    for bos, eos in itertools.product([True, False], repeat=2):
        scores = list(model.full_scores(sentence, bos=bos, eos=eos))
        print(scores, model.score(sentence, bos, eos) / max(len(scores), 1))
    print(model.score(sentence.encode()) == model.score(sentence=sentence), 1 / model.perplexity(sentence))
print(pickle.loads(pickle.dumps(model)).score("the company said"))

state = kenlm.State()
for misuse in (
    lambda: kenlm.Model(sys.argv[1] + ".missing"),
    lambda: kenlm.Model(sys.argv[2]),
    lambda: kenlm.Model(3),
    lambda: kenlm.Model(sys.argv[1], "lazy"),
    lambda: model.score(["the"]),
    lambda: model.score(),
    lambda: model.score("the", boss=True),
    lambda: list(model.full_scores(None)),
    lambda: 3 in model,
    lambda: model.BaseScore(state, b"the", state),
    lambda: model.BaseScore("state", "the", state),
    lambda: model.BeginSentenceWrite(1),
):
    try:
        print("no error", misuse())
    except OSError as error:
        print("OSError", str(error).startswith("Cannot read model"))
    except TypeError:
        print("TypeError")
