"""Scores a sentence with the earlier sentences of its document as context."""
