"""Words the parts of a row alike for the table and for the page."""

from .._models.scores import perplexity
from .._search.display import gap_between_tokens, shown, visible
from .._text.tokenizer import Tokenizer
from .rows import Account, Row

_LONGEST_SHOWN = 40  # Of a longer match, only so many of the last tokens are shown.


def heading(account: Account) -> str:
    """Returns a model's name, and its score of the whole sentence."""
    log10 = account.log10
    return f"{visible(account.name)}: log10 {log10:.2f}, perplexity {perplexity(log10, len(account.rows)):,.1f}"


def chance(probability: float) -> str:
    """Returns a probability as a percentage, or if it is small, as one in so many.

    >>> chance(0.256), chance(0.0312), chance(0.00004), chance(0)
    ('26%', '3.1%', '1 in 25,000', '0')
    """
    if probability >= 1e-3:
        return f"{float(f'{100 * probability:.2g}'):g}%"
    return f"1 in {float(f'{1 / probability:.2g}'):,.0f}" if probability >= 1e-12 else f"{probability:.1g}"


def match_text(row: Row, tokenizer: Tokenizer) -> str:
    return "… " * (len(row.match) > _LONGEST_SHOWN) + shown(row.match[-_LONGEST_SHOWN:], tokenizer)


def example_parts(row: Row, tokenizer: Tokenizer) -> tuple[str, str, str]:
    """Returns the text before a row's example, the match, and the text after it. They are to be joined as they are."""
    assert row.example is not None
    before, after = (shown(side, tokenizer) for side in (row.example.before, row.example.after))
    gap = gap_between_tokens(tokenizer)
    before = before + gap if before and len(row.match) <= _LONGEST_SHOWN else ""
    return before, match_text(row, tokenizer), after and gap + after
