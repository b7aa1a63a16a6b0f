"""Works out what a caller has given as references: one set or several, as paths, as lines, or by segment."""

import os
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

from .._text.tokens import split_tokens
from .._util.checks import WrongTypeError, warn
from .sources import Lines

# One set of references, or several sets.
References = Lines | Iterable[Lines]
_SHAPE = "give one string for each segment, in order"
_LONGEST_MEAN_TOKEN = 8  # Longer strings without spaces are taken for sentences, as in Chinese, and not for tokens.


def _names_a_file(text: str) -> bool:
    return os.path.exists(text) and not os.path.isdir(text)  # noqa: PTH110, PTH112  (Unlike Path's, these never raise.)


def _check_strings(texts: Iterable[object]) -> None:
    for number, text in enumerate(texts):
        if not isinstance(text, str):
            cure = "join each one's tokens with spaces" if isinstance(text, list | tuple) else _SHAPE
            raise WrongTypeError(f"reference {number} is {text!r:.60}, which is not a string; {cure}")


def _by_segment(lists: Sequence[Sequence[str]]) -> list[Lines]:
    """Returns the sets of references, given a list of them for each segment. Lists of tokens are refused."""
    texts = [text for each in lists for text in each]
    are_short_words = all(len(split_tokens(text)) == 1 for text in texts) and (
        sum(map(len, texts)) <= _LONGEST_MEAN_TOKEN * len(texts)
    )
    if are_short_words and len(texts) > len(lists):
        raise WrongTypeError(f"the references look like lists of tokens, as in {lists[0]!r:.60}; join each with spaces")
    # A segment with fewer references than the others has its first again, which changes no metric.
    return [[[*each[i:], each[0]][0] for each in lists] for i in range(max(map(len, lists)))]


def sets_of(references: References, segments: int) -> list[Lines]:
    """Returns each set of references. Strings are the lines of one set, unless every one of them names a file.

    Lists of strings are each a set, as in sacrebleu, unless their number shows that there is one for each segment.
    """
    if isinstance(references, str | os.PathLike):
        return [references]
    if isinstance(references, Mapping | Set):
        raise WrongTypeError(f"the references are a {type(references).__name__}, which has no order to match; {_SHAPE}")
    items: list[Any] = list(references)
    if not all(isinstance(item, os.PathLike | Iterable) for item in items):
        _check_strings(items)
    lists = [item for item in items if isinstance(item, list | tuple)]
    for each in lists:
        _check_strings(each)
    if len(lists) == len(items) == segments > 1 and all(lists):
        if any(len(each) < segments for each in lists):
            return _by_segment(lists)
        warn(f"each of the {segments} lists of references is taken for a whole set, and not for one segment's")
    are_lines = all(isinstance(item, str) for item in items) and not all(map(_names_a_file, items))
    return [items] if are_lines or not items else items
