"""Scores the lines of files, here or on a Dask cluster."""
