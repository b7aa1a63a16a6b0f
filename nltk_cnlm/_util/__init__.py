"""Checks, safe output and progress bars, which know nothing of language."""
