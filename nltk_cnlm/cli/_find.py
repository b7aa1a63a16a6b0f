"""Show where a phrase occurs in a model's training text."""

import json
import shutil
import sys
from argparse import ArgumentParser, Namespace

from .._models.opening import open_text_holder
from .._search.concordance import LINE_WIDTH, SHOWN_MATCHES, concordance
from .._search.match import Match
from .._search.matches import Matches, find, sample_of
from .._search.overlap import warn_of_lost_words
from .._search.phrases import phrase_of
from .._search.training_text import TrainingText, text_of
from .._text.tokens import BEGIN, END, UNKNOWN
from .._util.checks import warn, whole_number
from .._util.paths import check_redirection

_JSON_WIDTH = 10  # The tokens that JSON has on each side of a match.
_LONGEST_SIDE = 1000  # JSON leaves out a whole sentence that runs on for so many tokens on either side.


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model from `cnlm train`")
    parser.add_argument(
        "phrases",
        nargs="+",
        metavar="PHRASE",
        help="raw text, in quotes; several mean the sentences that have them all",
    )
    parser.add_argument("--count", action="store_true", help="print only the number of matches")
    parser.add_argument(
        "--limit",
        type=int,
        metavar="N",
        help=f"the most matches to print; default: {SHOWN_MATCHES}, or all with --json",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _record(match: Match) -> dict[str, object]:
    before, phrase, after = match.around(_LONGEST_SIDE)
    return {
        "sentence": match.sentence,
        "position": match.position,
        "before": before[-_JSON_WIDTH:],
        "phrase": phrase,
        "after": after[:_JSON_WIDTH],
        "tokens": [*before, *phrase, *after] if max(len(before), len(after)) < _LONGEST_SIDE else None,
    }


def _print_json(matches: Matches, limit: int | None) -> None:
    """Prints the object a match at a time, since all of them together may be large."""
    sys.stdout.write(f'{{"count": {len(matches)}, "matches": [')
    for i, match in enumerate(sample_of(matches, limit)):
        sys.stdout.write(", " * (i > 0) + json.dumps(_record(match)))
    print("]}")


def _explain_absence(text: TrainingText, phrases: list[str]) -> None:
    """Warns of a token that the model lacks, since the cause may be the case or the tokenizer, not the text."""
    tokens = (token for phrase in phrases for token in phrase_of(text, phrase)[0].tokens)
    special = (BEGIN, END, UNKNOWN, text.unk_label)
    if absent := next((token for token in tokens if token not in special and not text.scorer.knows(token)), None):
        warn(f"{absent[:40]!r} is not one of the model's words; `cnlm vocab` lists them")
        warn_of_lost_words(text)


def run(args: Namespace) -> None:
    check_redirection([args.model])
    limit = None if args.limit is None else whole_number("--limit", args.limit, 0)
    text = text_of(open_text_holder(args.model))
    if not (matches := find(text, args.phrases)):
        _explain_absence(text, args.phrases)
    if args.count:
        print(json.dumps({"count": len(matches)}) if args.json else len(matches))
    elif args.json:
        _print_json(matches, limit)
    else:
        shown = sample_of(matches, SHOWN_MATCHES if limit is None else limit)
        width = shutil.get_terminal_size().columns - 1 if sys.stdout.isatty() else LINE_WIDTH
        sys.stdout.writelines(f"{line}\n" for line in concordance(shown, len(matches), text.tokenizer, width))
