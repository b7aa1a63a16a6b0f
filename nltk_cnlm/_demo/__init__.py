"""Provides the text and the sample files that the manual's examples use, and what ``cnlm demo`` measures."""
