"""Ranks a decoder's n-best lists again with language models, and tunes the weights for that ranking.

A *segment* is all the hypotheses for one input. `formats` reads a list into the types of `nbest`, `features` gives each
hypothesis its numbers, and `rescore` ranks by their weighted sum. `tuning` finds the weights, with `grid` or
`expected_error`, on the arrays of `choices`.
"""
