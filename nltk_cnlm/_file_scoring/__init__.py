"""Scores the lines of files, on this machine or on a Dask cluster."""
