"""Puts our methods and KenLM's models side by side."""

from .report import compare

__all__ = ["compare"]
