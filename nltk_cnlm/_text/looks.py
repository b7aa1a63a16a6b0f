"""Checks whether an input that should hold sentences looks like another format, such as ARPA or JSON Lines.

Those formats are text too, so without the check they would be read as sentences, with no error.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from enum import Enum
from itertools import chain, islice

from .._util.checks import warn

# The check sees only this much of an input, and this much of each line.
_SAMPLE_LINES = 50
_SAMPLE_CHARACTERS = 1 << 16
_CHARACTERS_A_LINE, _TOKENS_A_LINE = 2000, 500
_TELLING_SHARE = 0.8  # This share of the sampled lines must match a format's pattern.

_ARPA_HEADER = re.compile(r"^[ \t]*\\data\\\s+ngram\s+1\s*=\s*\d", re.MULTILINE)
_is_arpa_line = re.compile(r"\s*(-?(\d[\d.]*(e[-+]?\d+)?|inf)\s|\\(\d+-grams:|end\\)\s*$|ngram\s)").match
# This matches the start of a JSON object, or of a dict as Python prints it, or a list of strings on one line.
_begins_as_json = re.compile(
    r"""\s*((\[\s*)?\{\s*("[^"\n]+"|'[^'\n]+')\s*:\s*([-"'\d[{]|true|false|null)|\["[^\n]*"\][ \t]*$)""", re.MULTILINE
).match
_JSON_NAME = re.compile(r"\.(jsonl?|ndjson)(\.\w+)?$")
_NUMBER = r"-?\d+(\.\d+)?(e[-+]?\d+)?"


class Look(Enum):
    """A format that can be mistaken for plain text. Each value is the format's name in a message, and the cure."""

    ARPA = "an ARPA model", "are the arguments swapped?"
    JSON = "JSON Lines", "take the text out of the records"
    NBEST = "an n-best list", "give the sentences alone, which `cnlm rescore --best` prints"
    SEGMENTS = "SGML", "take the sentences out of their <seg> tags"
    TIMED = "a transcript with times", "cut off the fields before the words"
    COUNTS = "n-grams with their counts", "give the sentences themselves"
    IDS = "lines that begin with ids", "cut the ids off"


# For each format, this gives a pattern that most of its lines match, and the fewest matching lines that identify it.
_LINES = {
    Look.NBEST: (rf"\S+ \|\|\| .*\|\|\| +{_NUMBER}(\s|$)|-?\d+\.\d+ \|\|\| |.*\t-\d+\.\d+\s*$", 1),
    Look.SEGMENTS: (r"\s*</?(seg|doc|DOC|p|refset|srcset|tstset)\b[^>]*>", 1),
    Look.TIMED: (r"\S+ [12AB] (\S+ )?\d+\.\d+ \d+\.\d+ ", 2),
    Look.COUNTS: (r".*\S\t\d+\s*$| +\d+ \S", 2),
    Look.IDS: (r"\d+\t\S|\w[-\w]*[-_]\d{3,}\s+\S", 10),
}


def is_arpa(start: str) -> bool:
    """Whether the start of a file is that of an ARPA model.

    A text may quote ARPA's header, so the last lines of ``start`` must also look like ARPA.
    """
    if "\0" in start or not _ARPA_HEADER.search(start):
        return start.strip() == "\\data\\"
    # Either of the last two lines will do, since the very last may be cut short.
    return any(map(_is_arpa_line, start.rstrip().rsplit("\n", 2)[-2:]))


def look_of(start: str) -> Look | None:
    """Returns the format that the first lines of an input seem to be in, or None if they look like sentences."""
    start = start[:_SAMPLE_CHARACTERS]
    if is_arpa(start):
        return Look.ARPA
    if _begins_as_json(start):
        return Look.JSON
    # Lines that begin with ;; are skipped, since they are comments in the transcript formats STM and CTM.
    lines = [line[:_CHARACTERS_A_LINE] for line in start.split("\n") if line.strip() and not line.startswith(";;")][
        :_SAMPLE_LINES
    ]
    for look, (pattern, fewest) in _LINES.items():
        matching = sum(re.match(pattern, line) is not None for line in lines)
        if matching >= max(fewest, _TELLING_SHARE * len(lines)) and (look is not Look.SEGMENTS or "<seg " in start):
            return look
    # fairseq prints its hypotheses among the lines of its log, so one hypothesis is enough.
    return Look.NBEST if re.search(rf"^[HD]-\d+\t{_NUMBER}\t", start, re.MULTILINE) else None


def check_look(
    start: str,
    name: str,
    *,
    refused: Collection[Look] = (Look.ARPA,),
    allowed: Collection[Look] = (),
    field_option: str | None = None,
) -> None:
    """Raises ValueError if an input is in a ``refused`` format, and warns of any other that is not ``allowed``.

    ``start`` is the input's first lines, and ``name`` its name in the message. ``field_option`` is the option with
    which the user can have JSON Lines read, if there is one; a file that both starts like JSON and is named like it is
    then refused.
    """
    is_named_json = field_option and start.lstrip().startswith(("{", "[", '"')) and _JSON_NAME.search(name)
    if (look := Look.JSON if is_named_json else look_of(start)) is None or look in allowed:
        return
    what, cure = look.value
    if look is Look.JSON and field_option:
        cure = f"name the field that holds the text with {field_option}"
    if is_named_json or look in refused:
        raise ValueError(f"{name} is {what}, where plain text was expected; {cure}")
    warn(f"{name} looks like {what}, and is read as plain text; {cure}")


def with_look_checked(sentences: Iterable[Sequence[str]], name: str) -> Iterator[Sequence[str]]:
    """Applies ``check_look`` to the first of some tokenised sentences, and returns an iterator over all of them."""
    first = list(islice(rest := iter(sentences), _SAMPLE_LINES))
    check_look("".join(" ".join(map(str, tokens[:_TOKENS_A_LINE])) + "\n" for tokens in first), name)
    return chain(first, rest)
