"""Warns when many of a text's tokens are unknown to the model, and names the likely cause."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress

from .._util.caller import option
from .._util.checks import warn
from .tokenizer import Tokenizer, tokenise_line
from .tokens import lines_with_text, split_tokens

SAMPLE_TOKENS = 2000
_FEWEST_TOKENS = 5  # A shorter text gets no warning that most of it is unknown.
_TOKENS_TO_EXPLAIN = 200  # The cause is judged from at most this many unknown tokens.
_MOST_TOKENS_A_MISSPELLING = 200  # The Unicode form gets a warning if it hides at least one token in this many.


def _repaired(token: str) -> list[list[str]]:
    """Returns what a token might be in another Unicode form, or had it or the training text been decoded rightly.

    Each guess is a list of one token, as ``_CAUSES`` needs.
    """
    forms = [unicodedata.normalize(form, token) for form in ("NFC", "NFD")]
    for wrong in ("cp1252", "latin-1", "cp1251", "koi8-r", "cp1253", "cp1250", "mac-roman"):
        for written, read in ((wrong, "utf-8"), ("utf-8", wrong), ("latin-1", wrong), ("cp1252", wrong)):
            with suppress(UnicodeError):
                forms.append(token.encode(written).decode(read))
    return [[form] for form in forms]


# Each key is a cause of unknown tokens, with the option that bears on it. Its function returns the readings that a
# token would have without that cause, each as a list of tokens.
_CAUSES: dict[tuple[str, str], Callable[[str], list[list[str]]]] = {
    ("the case differs from the training text's", "lowercase"): lambda token: [
        [token.lower()],
        [token.upper()],
        [token.title()],
    ],
    ("the encoding differs from the training text's", "encoding"): _repaired,
    ("the text is tokenised differently from the training text", "tokenizer"): lambda token: [
        re.findall(r"\w+|[^\w\s]", token)
    ],
}
_CHARACTER_MODEL = "the model is of characters, and the text is not split into them"


class UnknownWatch:
    """Collects the first ``SAMPLE_TOKENS`` tokens of a text, and warns once if too many are unknown.

    ``knows`` says whether the model has a word. The check runs when the sample is full; call ``finish`` at the end of
    the text, in case it is shorter. Tokens added after the check are ignored.
    """

    def __init__(self, knows: Callable[[str], bool]) -> None:
        self._knows = knows
        self._sample: list[str] = []
        self._done = False

    def add(self, tokenised_lines: Iterable[str]) -> None:
        """Adds the tokens of tokenised lines to the sample. It stops taking lines once the sample is full."""
        for line in tokenised_lines:
            if self._done:
                return
            self.add_tokens(split_tokens(line))

    def add_block(self, lines: str, tokenizer: Tokenizer | None = None) -> None:
        """Adds a run of lines to the sample. They are raw text if a tokenizer is given, and else already tokenised."""
        each = lines_with_text(lines)
        self.add(each if tokenizer is None else (tokenise_line(tokenizer, line) for line in each))

    def add_tokens(self, tokens: Iterable[str]) -> None:
        """Adds tokens to the sample, and runs the check if the sample is then full."""
        if not self._done:
            self._sample += tokens
            if len(self._sample) >= SAMPLE_TOKENS:
                self.finish()

    def finish(self) -> None:
        """Checks the sample: warns if over half of it is unknown, or if some is unknown only for its Unicode form."""
        tokens, self._sample, self._done = self._sample[:SAMPLE_TOKENS], [], True
        unknown = [token for token in tokens if not self._knows(token)]
        if len(tokens) < _FEWEST_TOKENS or 2 * len(unknown) <= len(tokens):
            self._check_spelling(unknown, len(tokens))
            return
        warn(
            f"{len(unknown) / len(tokens):.0%} of the first {len(tokens)} tokens are unknown to the model, "
            f"such as {unknown[0][:30]!r}; {self._likely_cause(unknown[:_TOKENS_TO_EXPLAIN], tokens)}"
        )

    def _check_spelling(self, unknown: list[str], tokens: int) -> None:
        """Warns if enough of the ``unknown`` tokens, out of ``tokens`` in all, would be known in NFC or in NFD.

        A model that does not compose accents takes two spellings that look alike for different words.
        """
        for form in ("NFC", "NFD"):
            found = [token for token in unknown if self._knows(unicodedata.normalize(form, token))]
            if found and len(found) * _MOST_TOKENS_A_MISSPELLING >= tokens:
                warn(
                    f"{len(found)} of the first {tokens} tokens are unknown to the model only as they are spelt, "
                    f"such as {found[0][:30]!r}; its words are in Unicode's {form}, so put the text into that form"
                )
                return

    def _likely_cause(self, unknown: list[str], tokens: list[str]) -> str:
        """Returns the end of the warning: the cause that explains most ``unknown`` tokens, or else general advice.

        A cause must explain a quarter of them. Failing that, the model is taken to be of characters if it knows no
        longer token of the sample, and knows all the characters of half of the unknown tokens.
        """

        def explained(readings: Callable[[str], list[list[str]]]) -> int:
            """Counts the unknown tokens that have a reading of which the model knows every part."""
            return sum(any(parts and all(map(self._knows, parts)) for parts in readings(token)) for token in unknown)

        cause = max(_CAUSES, key=lambda name: explained(_CAUSES[name]))
        if 4 * explained(_CAUSES[cause]) >= len(unknown):
            return f"most likely {cause[0]} (see {option(cause[1])})"
        knows_words = any(len(token) > 1 and self._knows(token) for token in tokens)
        if not knows_words and 2 * explained(lambda token: [list(token)]) >= len(unknown):
            return f"most likely {_CHARACTER_MODEL} (see {option('tokenizer')})"
        return "check that its language, case, tokeniser and encoding are those of the training text"
