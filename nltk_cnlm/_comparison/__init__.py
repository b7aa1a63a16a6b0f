"""Trains our methods, and measures them beside KenLM's models on the same tokens."""

from .report import compare

__all__ = ["compare"]
