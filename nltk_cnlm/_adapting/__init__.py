"""Brings text to the form of a model's own words."""
