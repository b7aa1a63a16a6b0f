"""Explains the score of each token of a sentence, as a table or as a page."""
