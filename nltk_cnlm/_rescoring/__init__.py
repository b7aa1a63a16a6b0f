"""Ranks n-best lists again, and tunes the weights for that."""
