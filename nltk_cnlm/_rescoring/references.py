"""Reads the references for tuning, matches them to a list's segments, and refuses those that do not fit the list."""

import re
from collections.abc import Sequence
from itertools import chain, groupby
from statistics import fmean
from typing import NamedTuple

from .._core import composed
from .._text import marks
from .._text.looks import Look, check_look
from .._text.reader import record_of
from .._text.tokens import is_composed, split_tokens
from .._util.caller import option
from .._util.checks import warn
from .in_memory import ListedSegment
from .nbest import Segment, id_of
from .reference_sets import References, sets_of
from .sources import Lines, blocks_of, name_of

_SAMPLE_LINES = 500
# Fewer character trigrams than this, or fewer lines, can agree by chance and are no evidence.
_TELLING_TRIGRAMS = 20
_TELLING_LINES = 3
_COMPARED_CHARACTERS = 300  # Only this much of each text is compared.
# References are unrelated to a list if their mean likeness to its hypotheses is below the first number, and also below
# the margin plus the factor times the likeness of other segments' references.
_RELATED_LIKENESS, _CHANCE_MARGIN, _CHANCE_FACTOR = 0.25, 0.01, 1.5
# A hypothesis matches a neighbouring line if its likeness to that line is above the first number, and above the factor
# times its likeness to its own line. So many such hypotheses in a row show a shift, or fewer in a very short list.
_MATCHING_LIKENESS, _SHIFT_FACTOR, _SHIFTED_RUN = 0.3, 3, 4
# The sides are detokenised if more than this share of one side's lines look tokenised, and that is more than the factor
# times another side's share.
_TOKENISED_SHARE, _TOKENISED_FACTOR = 0.25, 4
_NOT_REFERENCES = (Look.ARPA, Look.JSON, Look.NBEST, Look.SEGMENTS, Look.TIMED)


class ReferenceSource(NamedTuple):
    """One or more sets of references, and how to read them. With ``field``, they are JSON Lines."""

    references: References
    encoding: str | None
    field: str | None

    def matched_to(self, segments: Sequence[Segment]) -> list[list[str]]:
        """Reads each set of references, and returns for each set a text for every segment, in the segments' order.

        Raises ValueError if a set is in another format, or cannot be matched to the segments.
        """
        named = ((source, name_of(source, "the references")) for source in sets_of(self.references, len(segments)))
        return [_match(self._lines(source, name), segments, name) for source, name in named]

    def _lines(self, source: Lines, name: str) -> list[str]:
        """Reads one set of references, as lines without their ends. ``name`` stands for the set in messages."""
        lines = [line.rstrip("\r\n") for line in chain.from_iterable(blocks_of(source, self.encoding))]
        if self.field is not None:
            numbered = (each for each in enumerate(lines, 1) if each[1].strip())
            records = (record_of(line, self.field, f"{name}, line {number}") for number, line in numbered)
            return [record.text.replace("\n", " ") for record in records]
        start = "".join(line + "\n" for line in lines[:_SAMPLE_LINES])
        check_look(start, name, refused=_NOT_REFERENCES, allowed=[Look.IDS], field_option=option("field"))
        return lines


def _match(lines: list[str], segments: Sequence[Segment], name: str) -> list[str]:
    """Returns each segment's line from one set of references, or raises ValueError.

    Lines are matched by the ids that they begin with, or else in order if there is one for each segment, or else by
    taking each segment's id as a line number.
    """
    ids, first = [segment[0].segment for segment in segments], segments[0].first_id
    numbers = [each for each in ids if isinstance(each, int)]
    if (len(numbers) < len(ids) or _have_ids(lines, segments)) and (named := _by_name(lines, ids)) is not None:
        _check_not_shifted(named, list(range(len(named))), segments, name, must_show=False)
        return named
    if _have_ids(lines, segments) or _end_in_ids(lines):
        raise ValueError(
            f"the lines of {name} seem to have ids, which would count as words; "
            "remove them, or begin each line with its id in the list"
        )
    written = len(lines)
    while written > len(ids) and not lines[written - 1].strip():
        written -= 1
    if written == len(ids):
        position = {each: i for i, each in enumerate(sorted(numbers) if len(numbers) == len(ids) else ids)}
        places = [position[each] for each in ids]
    elif first is not None and len(numbers) == len(ids) and first <= min(numbers) and max(numbers) - first < len(lines):
        places = [number - first for number in numbers]
    else:
        has_no_ids = first is None and not isinstance(segments[0], ListedSegment)
        cure = f"check {option('n_best')}" if has_no_ids else "give one line for each segment"
        raise ValueError(f"there are {written} references for {len(ids)} segments in {name}; {cure}")
    _check_not_shifted(lines, places, segments, name, must_show=written != len(ids) and min(places) > 0)
    if written != len(ids):
        warn(f"{name} has {written} lines for {len(ids)} segments, so they are matched by id, counting from {first}")
    return [lines[place] for place in places]


def _have_ids(lines: list[str], segments: Sequence[Segment]) -> bool:
    """Returns whether the lines seem to begin with ids.

    Each line's first word must be distinct and hold a digit, while most hypotheses begin with no such word.
    """
    firsts = [line.split(None, 1)[0] for line in lines if line.strip()]
    if not len(set(firsts)) == len(firsts) >= _TELLING_LINES or not all(re.search(r"\d", word) for word in firsts):
        return False
    return 2 * sum(bool(re.match(r"\S*\d", segment[0].text)) for segment in segments) < len(segments)


def _end_in_ids(lines: list[str]) -> bool:
    """Returns whether every line ends in a distinct id in brackets, as in sclite's `text (id)`."""
    lasts = [line.rsplit(None, 1)[-1] for line in lines if line.strip()]
    return len(set(lasts)) == len(lasts) >= _TELLING_LINES and all(
        re.fullmatch(r"\(\S*\d\S*\)", word) for word in lasts
    )


def _by_name(lines: list[str], ids: list[int | str]) -> list[str] | None:
    """Returns the text for each of ``ids``, from lines of the form `id text`, as Kaldi and ESPnet write them.

    Returns None if most of the ids begin no line. Raises ValueError if only some are missing, or an id is repeated.
    """
    pairs = [[*line.split(None, 1), ""][:2] for line in lines if line.strip()]
    named = {id_of(name): text for name, text in pairs}
    missing = [each for each in ids if each not in named]
    if 2 * len(missing) > len(ids):
        return None
    if missing or len(named) < len(pairs):
        problem = f"have no line for {missing[0]}" if missing else "repeat one of them"
        raise ValueError(f"the references begin with ids, and {problem}; give one line for each segment")
    return [named[each] for each in ids]


def _trigrams(text: str) -> set[tuple[str, ...]]:
    """Returns the character trigrams of the start of a text, in lower case and of letters and digits alone."""
    letters = [letter for letter in text[:_COMPARED_CHARACTERS].lower() if letter.isalnum()]
    return set(zip(letters, letters[1:], letters[2:], strict=False))


def _likeness(one: set[tuple[str, ...]], other: set[tuple[str, ...]]) -> float:
    """Returns the share of their trigrams that two texts have in common.

    A very short text counts as having ``_TELLING_TRIGRAMS``, since a few trigrams can agree by chance.
    """
    return len(one & other) / max(len(one | other), _TELLING_TRIGRAMS)


def are_unrelated(hypotheses: Sequence[str], references: Sequence[str]) -> bool:
    """Returns whether the hypotheses are little like their own references, and hardly less like other segments'.

    Both arguments have one text for each segment. References too short to tell give False.
    """
    ours, theirs = list(map(_trigrams, hypotheses)), list(map(_trigrams, references))
    if sum(map(len, theirs)) < _TELLING_LINES * _TELLING_TRIGRAMS:
        return False
    half = len(theirs) // 2
    own, other = (fmean(map(_likeness, ours, each)) for each in (theirs, theirs[half:] + theirs[:half]))
    return own < min(_RELATED_LIKENESS, _CHANCE_MARGIN + _CHANCE_FACTOR * other)


def _check_not_shifted(
    lines: list[str], places: list[int], segments: Sequence[Segment], name: str, must_show: bool
) -> None:
    """Raises ValueError if a run of hypotheses matches the lines before or after their own references.

    ``places`` is each segment's position in ``lines``. The words are compared because the numbers of lines can agree by
    chance, and ids need not start at 0. With ``must_show``, ``places`` must also match better overall than either shift
    does.
    """
    ordered = sorted(zip(places, segments, strict=True), key=lambda pair: pair[0])
    hypotheses, references = [_trigrams(segment[0].text) for _, segment in ordered], list(map(_trigrams, lines))

    def likeness(shift: int) -> list[float]:
        theirs = (references[place + shift] if 0 <= place + shift < len(lines) else set() for place, _ in ordered)
        return list(map(_likeness, hypotheses, theirs))

    own = likeness(0)
    for shift, side in ((-1, "before"), (1, "after")):
        shifted, start = likeness(shift), 0
        matches = (
            other > max(_MATCHING_LIKENESS, _SHIFT_FACTOR * mine) for other, mine in zip(shifted, own, strict=True)
        )
        for is_better, run in groupby(matches):
            length = len(list(run))
            if is_better and length >= min(_SHIFTED_RUN, max(2, len(ordered) - 1)):
                raise ValueError(
                    f"from segment {ordered[start][1][0].segment} on, the hypotheses match the line {side} their own "
                    f"in {name}; give exactly one line for each segment, in order"
                )
            start += length
        if must_show and sum(shifted) >= sum(own):
            raise ValueError(
                f"{name} has {len(lines)} lines for {len(places)} segments, and nothing shows which id its first line "
                "has; give one line for each segment"
            )


def in_one_form(hypotheses: list[str], references: list[list[str]], lang: str) -> tuple[list[str], list[list[str]]]:
    """Returns the hypotheses and the sets of references, brought to the same form so that a metric can compare them.

    Pieces, escapes, tokenisation and decomposed accents are undone if some side lacks them, so text that is alike
    already stays as it is. Marks such as <s> are not words, and are removed from every side.
    """
    sides = [list(map(marks.without_sentence_marks, side)) for side in (hypotheses, *references)]
    for undo in marks.UNDOERS.values():
        undone = [list(map(undo, side)) for side in sides]
        if any(new == old for new, old in zip(undone, sides, strict=True)):
            sides = undone
    if any(all(map(is_composed, side)) for side in sides):
        sides = [list(map(composed, side)) for side in sides]
    shares = [_share_tokenised(side, lang) for side in sides]
    if min(shares) < max(shares) / _TOKENISED_FACTOR and max(shares) > _TOKENISED_SHARE:
        sides = [[marks.detokenised(text, lang) for text in side] for side in sides]
    return sides[0], sides[1:]


def _share_tokenised(texts: list[str], lang: str) -> float:
    """Returns the share of a sample of the texts that look tokenised by Moses's rules."""
    sample = texts[:: len(texts) // _SAMPLE_LINES + 1]
    return sum(marks.is_tokenised(split_tokens(text), lang) for text in sample) / len(sample)
