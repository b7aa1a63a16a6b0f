"""Puts shuffled words back in order, merging hypotheses whose states are equal. Arguments: MODEL TEXT."""

import copy
import sys
from pathlib import Path

import kenlm

model = kenlm.Model(sys.argv[1])
for line in Path(sys.argv[2]).read_text().splitlines()[:30]:
    words = sorted(set(line.split()[:5]))
    start = kenlm.State()
    model.BeginSentenceWrite(start)
    beam = {(copy.copy(start), frozenset()): 0.0}
    for _ in words:
        extended = {}
        for (state, used), total in beam.items():
            for word in set(words) - used:
                following = kenlm.State()
                score = total + model.BaseScore(state, word, following)
                key = (following, used | {word})
                extended[key] = max(score, extended.get(key, score))
        beam = extended
        states = sorted(state for state, _ in beam)
        print(len(beam), len(set(states)), states[0] <= states[-1], max(beam.values()) / len(words))

    state, following = kenlm.State(), kenlm.State()
    model.NullContextWrite(state)
    for word in [*line.split(), "</s>"]:
        result = model.BaseFullScore(in_state=state, word=word, out_state=following)
        print(result.log_prob, result.ngram_length, result.oov, following == kenlm.State(), following != state)
        state, following = following, state
print(kenlm.FullScoreReturn(-1.5, 2, False))
