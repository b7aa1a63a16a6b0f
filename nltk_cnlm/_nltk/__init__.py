"""Puts models behind the interface of ``nltk.lm``. Only this folder imports nltk."""
