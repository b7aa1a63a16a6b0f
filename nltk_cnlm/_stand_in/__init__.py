"""Lets other programs find this package under KenLM's names, and finds KenLM's real programs and module."""
