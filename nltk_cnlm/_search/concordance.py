"""Prints matches one below another, with the phrase in the middle of each line, as NLTK's concordance does."""

from collections.abc import Iterable, Iterator

from .._text.tokenizer import Tokenizer
from .display import end_of, gap_between_tokens, padding, shown, start_of, width_of
from .match import Match

SHOWN_MATCHES, LINE_WIDTH = 25, 79  # These are NLTK's defaults.
_LEAST_SIDE = 15  # However long the phrase is, each side gets this many columns.


def concordance(matches: Iterable[Match], count: int, tokenizer: Tokenizer, width: int = LINE_WIDTH) -> Iterator[str]:
    """Yields a heading, and a line for each of some matches out of ``count``, which begins with its place."""
    matches, gap = list(matches), gap_between_tokens(tokenizer)
    yield f"Displaying {len(matches):,} of {count:,} matches:" if count else "no matches"
    places = [f"{match.sentence}:{match.position}" for match in matches]
    margin, side = max(map(len, places), default=0), None
    for place, match in zip(places, matches, strict=True):
        before, phrase, after = (shown(part, tokenizer) for part in match.around(max(width // 2, _LEAST_SIDE)))
        side = side or max((width - margin - width_of(phrase)) // 2 - 2, _LEAST_SIDE)
        before = end_of(before, side)
        yield f"{place:>{margin}}  {padding(before, side)}{before}{gap}{phrase}{gap}{start_of(after, side)}".rstrip()
