"""Searches the text that a trained model holds: phrases, whole sentences, and overlap with another text."""
