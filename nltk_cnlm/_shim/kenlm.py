"""Stands in for kenlm in the processes that a program starts after ``nltk_cnlm.kenlm.install()``."""

import sys

import nltk_cnlm.kenlm

sys.modules[__name__] = nltk_cnlm.kenlm
