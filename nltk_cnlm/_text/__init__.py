"""Turns files into lines and lines into tokens, and tells what kind of file or text an input is."""
