"""The ``nltk.lm`` classes. Only this folder imports nltk."""
