"""Writes a model's n-grams in other systems' formats."""
