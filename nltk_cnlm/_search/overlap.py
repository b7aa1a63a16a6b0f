"""Measures how much of a text is copied from a model's training text."""

from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import Any

from .. import _core
from .._models.model import Lines
from .._util.checks import thread_count, warn
from .display import shown, start_of
from .matches import find
from .training_text import TrainingText

# The lengths of n-gram that the printed report has. The JSON has every length.
_PRINTED_LENGTHS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 13, 20, 30, 50, 100, 200)
_SPAN_WIDTH = 70


def measure_overlap(text: TrainingText, batches: Iterable[Lines], threads: int | None) -> _core.Overlap:
    """Returns the overlap of batches of tokenised lines with the training text."""
    overlap = _core.Overlap()
    for lines in batches:
        text.search.measure(overlap, lines, thread_count(threads))
    return overlap


def warn_of_lost_words(text: TrainingText) -> None:
    """Warns that words outside the vocabulary cannot be found, if training replaced any by the unknown word."""
    if count := len(find(text, [[text.unk_label]])):
        warn(
            f"the model's text has {text.unk_label} in {count:,} places, and the words that stood there cannot be "
            "found; to find every word, train on the whole text with an open vocabulary"
        )


def _from_each_length_up(by_longest: list[int]) -> list[int]:
    """Returns the number of n-grams for each n from 1, given how often each length is the longest at a token."""
    return list(accumulate(reversed(by_longest[1:])))[::-1]


def _span_report(text: TrainingText, span: _core.CopiedSpan) -> dict[str, Any]:
    tokens = text.search.spellings(span.words)
    matches = find(text, [tokens])
    source = next(iter(matches))
    return {
        "length": len(tokens),
        "line": span.line + 1,
        "position": span.position,
        "count": len(matches),
        "source": {"sentence": source.sentence, "position": source.position},
        "tokens": tokens,
    }


def report_of(text: TrainingText, overlap: _core.Overlap) -> dict[str, Any]:
    """Returns what ``cnlm overlap --json`` prints. Raises ValueError if no sentence was measured."""
    if not overlap.sentences:
        raise ValueError("the text has no words; give at least one sentence")
    if overlap.absent_tokens:
        warn_of_lost_words(text)
    totals, copied = map(_from_each_length_up, (overlap.by_longest, overlap.by_longest_copied))
    copied_lines = overlap.copied_lines
    return {
        "sentences": overlap.sentences,
        "copied_sentences": len(copied_lines),
        "tokens": totals[0],
        "ngrams": [
            {"n": n, "total": total, "copied": some, "share": some / total}
            for n, (total, some) in enumerate(zip(totals, copied, strict=True), 1)
            if total
        ],
        "spans": [_span_report(text, span) for span in overlap.spans],
        "copied_lines": [line + 1 for line in dict.fromkeys(copied_lines)],
    }


def report_lines(text: TrainingText, report: dict[str, Any]) -> Iterator[str]:
    """Yields the lines of a report for people to read. Its n-grams end at the first length of which none is copied."""
    copied, sentences = report["copied_sentences"], report["sentences"]
    yield f"{copied:,} of {sentences:,} sentences ({copied / sentences:.1%}) are in the training text whole."
    yield f"\n{'n':>4} {'n-grams':>12} {'copied':>12} {'share':>7}"
    for row in (row for row in report["ngrams"] if row["n"] in _PRINTED_LENGTHS):
        yield f"{row['n']:>4} {row['total']:>12,} {row['copied']:>12,} {row['share']:>7.1%}"
        if not row["copied"]:
            break
    if report["spans"]:
        yield f"\nThe longest copied spans:\n{'tokens':>6} {'line':>8} {'source':>12}  text"
    for span in report["spans"]:
        source, whole = "{sentence}:{position}".format(**span["source"]), shown(span["tokens"], text.tokenizer)
        start = start_of(whole, _SPAN_WIDTH)
        yield f"{span['length']:>6} {span['line']:>8} {source:>12}  {start}{'…' * (start != whole)}"
