"""Shows explanations as HTML, with each token shaded by its surprise. It has no scripts, and fetches nothing."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from html import escape

from .._search.display import gap_between_tokens, visible
from .._text import replacing
from .rows import SURPRISE_LEVELS, Account, Row, surprise_level
from .wording import chance, example_parts, heading, match_text

# For each level of surprise, a background on which black text stays easy to read.
_BACKGROUNDS = ("#f4f4f0", "#fff3c4", "#ffe08a", "#ffc266", "#ff9f5a", "#fb7f60", "#ec6a78")
# Every rule is within .cnlm, since a notebook shares its page with other output.
_STYLE = """
.cnlm { font: 15px/1.45 system-ui, sans-serif; padding-bottom: 11em; text-align: left }
.cnlm .sentence { display: flex; flex-wrap: wrap; gap: 0 2em; margin: 1.2em 0 }
.cnlm .account { flex: 1 1 20em; min-width: 0; position: relative }
.cnlm .heading, .cnlm .legend { font-size: 13px; overflow-wrap: anywhere }
.cnlm .legend span { padding: 2px 6px; display: inline-block }
.cnlm .tokens { font-size: 18px; line-height: 1.9; text-align: start }
.cnlm .token { display: inline-block; line-height: 1.5; padding: 0 3px; border-radius: 3px; overflow-wrap: anywhere }
.cnlm .joined .token { padding: 0 1px; border-radius: 0 }
.cnlm .unknown > bdi { text-decoration: underline wavy }
.cnlm .token:hover, .cnlm .token:focus { outline: 2px solid #1a56b0 }
.cnlm .details { display: none; position: absolute; left: 0; right: 0; max-width: 40em; margin-top: 6px; z-index: 1;
  padding: 8px 12px; border: 1px solid #888; border-radius: 4px; background: #fff; color: #000; font-size: 14px;
  box-shadow: 0 2px 8px #0004; pointer-events: none; grid-template-columns: auto 1fr; gap: 2px 12px; text-align: left }
.cnlm .token:hover .details, .cnlm .token:focus .details { display: grid }
.cnlm .token:hover .details { z-index: 2 }
.cnlm .label { color: #555; white-space: nowrap }
""" + "".join(f".cnlm .s{i} {{ background: {colour}; color: #000 }}\n" for i, colour in enumerate(_BACKGROUNDS))
_START = '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n<meta name="generator" content="cnlm explain">\n'
_HEAD = """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Scores by token</title>
<body style="max-width: 75em; margin: 1.5em auto; padding: 0 1em">
"""
OUTPUT = replacing.Output("an explanation", lambda sample: sample.head.startswith(_START.encode()))


def _isolated(text: str) -> str:
    """Returns a user's visible text as HTML, in which it can neither be markup nor reorder its neighbours."""
    return f"<bdi>{escape(text)}</bdi>"


def _facts(row: Row, account: Account) -> Iterator[tuple[str, str]]:
    """Yields a label and some HTML for each thing that the model tells of a token."""
    yield "Probability", f"{chance(10**row.log10)} (log10 {row.log10:.2f})"
    if not row.match:
        yield "Match", "none, since the word is unknown"
    else:
        count = "" if row.occurrences is None else f", count {row.occurrences:,}"
        yield "Match", f"{_isolated(match_text(row, account.tokenizer))} (length {len(row.match)}{count})"
    if row.example is not None:
        before, match, after = map(escape, example_parts(row, account.tokenizer))
        yield "Example", f"<bdi>{before}<b>{match}</b>{after}</bdi> (sentence {row.example.sentence})"
    if row.alternatives:
        others = (f"<b>{_isolated(visible(word))}</b>&nbsp;{chance(p)}" for word, p in row.alternatives)
        yield "Likeliest others", " &nbsp; ".join(others)


def _token(row: Row, account: Account) -> str:
    facts = "".join(f'<span class="label">{label} </span><span>{html} </span>' for label, html in _facts(row, account))
    classes = f"token s{surprise_level(row)}" + " unknown" * row.unknown
    details = f'<span class="details" role="tooltip" dir="ltr">{facts}</span>'
    return f'<span class="{classes}" tabindex="0">{_isolated(visible(row.token))}{details}</span>'


def _direction(rows: Sequence[Row]) -> str:
    """Returns the direction of the sentence's first letter. A browser would not look for it inside the tokens."""
    kinds = (unicodedata.bidirectional(character) for row in rows for character in row.token)
    return "ltr" if next((kind for kind in kinds if kind in ("L", "R", "AL")), "L") == "L" else "rtl"


def _account(account: Account) -> str:
    gap = gap_between_tokens(account.tokenizer)
    tokens = gap.join(_token(row, account) for row in account.rows)
    return (
        f'<div class="account"><div class="heading">{escape(heading(account))}</div>'
        f'<div class="tokens{"" if gap else " joined"}" dir="{_direction(account.rows)}">{tokens}</div></div>'
    )


def _legend() -> str:
    bounds = [f"over 1 in {10**level:,}" for level in range(1, SURPRISE_LEVELS)]
    steps = "".join(f'<span class="s{level}">{text}</span>' for level, text in enumerate([*bounds, "less"]))
    return f'<div class="legend">Probability: {steps}<br>Point at a token, or press Tab, to see why.</div>'


def fragment(sentences: Iterable[Sequence[Account]]) -> Iterator[str]:
    """Yields the HTML for a notebook, given each sentence's accounts by one or two models."""
    # The last two classes keep a notebook from reading text between dollar signs as mathematics.
    yield f'<style>{_STYLE}</style>\n<div class="cnlm tex2jax_ignore mathjax_ignore">\n{_legend()}\n'
    for accounts in sentences:
        yield f'<div class="sentence">{"".join(map(_account, accounts))}</div>\n'
    yield "</div>\n"


def page(sentences: Iterable[Sequence[Account]]) -> Iterator[str]:
    """Yields the HTML of a whole page with the same content."""
    yield _START + _HEAD
    yield from fragment(sentences)
    yield "</body>\n</html>\n"
