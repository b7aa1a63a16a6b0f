"""Helpers that know nothing of language: checks, paths, safe output, memory, progress bars, processes and Dask."""
