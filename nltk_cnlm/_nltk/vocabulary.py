"""Carries an ``nltk.lm.Vocabulary`` into a model, and back out of one."""

from collections import Counter
from collections.abc import Iterable

from nltk.lm import Vocabulary

from .. import _core
from .._methods.recipe import VocabularyRecord
from .._models.trained import Trained
from .._text.tokens import END, UNKNOWN


def filled_like(empty: Vocabulary, vocabulary_text: Iterable[str] | None, corpus: _core.Corpus) -> Vocabulary:
    """Returns a vocabulary with the cutoff and label of ``empty``, and the words of ``vocabulary_text``.

    If that has no words, they are those of ``corpus``. The result always has ``</s>``.
    """
    if isinstance(vocabulary_text, str):
        raise TypeError("vocabulary_text is a string, where a sequence of words belongs; split it")
    # NLTK's pipeline gives no words here if its text was a generator, which the sentences have used up.
    counts = Counter(vocabulary_text) or Counter(corpus.word_counts())
    for label in (UNKNOWN, empty.unk_label):  # NLTK would list the unknown word twice.
        del counts[label]
    if counts[END] < empty.cutoff:  # The model predicts </s> whether or not the text was padded.
        counts[END] = max(corpus.sentences, empty.cutoff)
    return Vocabulary(counts, empty.cutoff, empty.unk_label)


def impose(vocabulary: Vocabulary, corpus: _core.Corpus) -> VocabularyRecord:
    """Restricts ``corpus`` to exactly the vocabulary's words, and returns the record that ``restore`` needs."""
    for word in (vocabulary.unk_label, *vocabulary.counts):
        if not isinstance(word, str):
            raise TypeError(
                f"the vocabulary holds {word!r}, and its words must be strings; give it a flat run of words"
            )
    corpus.close_vocabulary(sorted(word for word in vocabulary if word != vocabulary.unk_label))
    in_text = corpus.word_counts()
    in_text.pop(UNKNOWN, None)
    changes = {word: int(count) for word, count in vocabulary.counts.items() if count != in_text.get(word, 0)}
    changes.update((word, 0) for word in in_text if word not in vocabulary.counts)
    return VocabularyRecord(vocabulary.unk_label, int(vocabulary.cutoff), changes)


def restore(trained: Trained) -> Vocabulary:
    """Rebuilds the vocabulary that a model was trained with, from its unigram counts and its recipe's record."""
    record = trained.recipe.vocabulary
    counts = Counter(trained.followers(()))
    del counts[record.unk_label]
    dict.update(counts, record.counts or {})
    return Vocabulary(+counts, record.cutoff, record.unk_label)
