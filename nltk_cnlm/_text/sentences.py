"""Recovers sentences from the forms of text that NLTK's models are trained on."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any

from .tokens import BEGIN, END

Text = Iterable[Iterable[str] | Iterable[tuple[str, ...]]]


def token_list(tokens: Iterable[str] | None) -> list[str]:
    """Returns tokens as a list, which is empty for None. Raises TypeError for a string, which is a likely mistake."""
    if isinstance(tokens, str | bytes):
        raise TypeError("expected a sequence of tokens, not a string; split it into words, or wrap one word in a list")
    return [] if tokens is None else list(tokens)


def sentences_of(
    text: Text, on_ngrams: Callable[[Sequence[str], int], object] | None = None
) -> Iterator[Sequence[str]]:
    """Yields the tokens of each sentence of a text, with any <s> and </s> that it has.

    A sentence is given as its tokens, or as all of its n-grams, as NLTK's pipeline gives it. For each sentence that
    came as n-grams, ``on_ngrams`` is called with the tokens and the length of the shortest n-gram. Raises TypeError or
    ValueError for anything else.

    >>> list(sentences_of([["a", "b"], [("a", "b"), ("b", "c")]]))
    [['a', 'b'], ('a', 'b', 'c')]
    """
    if isinstance(text, str | bytes):
        raise TypeError("the text is a string, where a sequence of token lists belongs; split it, or use fit_files")
    for number, sentence in enumerate(text, 1):
        if isinstance(sentence, str | bytes):
            raise TypeError(
                f"sentence {number} is the string {sentence[:40]!r}, where a list of tokens belongs; "
                "split each sentence, as in [line.split() for line in lines]"
            )
        items: list[Any] = list(sentence)
        if not items or not isinstance(items[0], tuple):
            yield items
            continue
        tokens = _from_ngrams(items, number)
        if on_ngrams is not None:
            on_ngrams(tokens, min(map(len, items)))
        yield tokens


def split_at_padding(tokens: Iterable[str]) -> list[list[str]]:
    """Splits tokens into sentences at each <s> and </s>, as ``fit`` does, dropping the marks and empty sentences."""
    return [list(run) for is_padding, run in groupby(tokens, (BEGIN, END).__contains__) if not is_padding]


def _from_ngrams(ngrams: list[Any], number: int) -> tuple[str, ...]:
    """Returns the tokens that a list of n-grams was made from, and sorts the list by length.

    The n-grams of each length must be all those of one sentence, in order, or of several padded sentences. Otherwise it
    raises an error that names sentence ``number``.
    """
    if set(map(type, ngrams)) != {tuple} or () in ngrams:
        raise TypeError(f"sentence {number} mixes n-grams with other things; give tuples of tokens, or tokens alone")
    ngrams.sort(key=len)
    tokens: tuple[str, ...] = ()
    for length, group in groupby(ngrams, len):
        run = list(group)
        tokens = tokens or _joined(run)
        if tokens and run == list(zip(*[tokens[i:] for i in range(length)], strict=False)):
            continue
        if not (again := _joined(run)) or split_at_padding(again) != split_at_padding(tokens):
            raise ValueError(
                f"the {length}-grams of sentence {number} do not form a sentence; give each sentence as its tokens, "
                "or as all of its n-grams in order"
            )
    return tokens


def _joined(ngrams: list[tuple[str, ...]]) -> tuple[str, ...]:
    """Returns the tokens that consecutive n-grams of one length spell, or an empty tuple if they do not overlap.

    They need not overlap between two sentences, if all the sentences are padded alike.
    """
    tokens, padding = list(ngrams[0]), (ngrams[0][0] == BEGIN, ngrams[-1][-1] == END)
    for before, ngram in pairwise(ngrams):
        if before[1:] == ngram[:-1]:
            tokens.append(ngram[-1])
        elif any(padding) and (ngram[0] == BEGIN, before[-1] == END) == padding:
            tokens += ngram
        else:
            return ()
    return tuple(tokens)
