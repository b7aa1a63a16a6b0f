"""Defines the result of ``explain``, and makes one from tokens or from raw text."""

from collections.abc import Iterable, Sequence
from itertools import dropwhile
from typing import overload

from .._adapting.tokenizers import tokenizer_to_use
from .._models.model import OpenModel
from .._text.tokenizer import Tokenizer, splitter_of, tokenise_line
from .._text.tokens import BEGIN, END, split_tokens
from .page import fragment, page
from .rows import Account, Row, rows_of
from .table import table_of, wants_colour


def tokenizers_side_by_side(models: Sequence[OpenModel]) -> list[Tokenizer]:
    """Returns each model's tokenizer. One that records none, as KenLM's files do not, borrows the other's of words."""
    of_words = (each.tokenizer for each in models if not splitter_of(each.tokenizer).unit.is_within_words)
    lent = next((each for each in of_words if each != Tokenizer(keep_unicode=True)), None)
    return [each.tokenizer if each.records_tokenizer else tokenizer_to_use(each, lent) for each in models]


def account_of(model: OpenModel, name: str, sentence: str | Iterable[str], tokenizer: Tokenizer) -> Account:
    """Explains one sentence under one model. A string is raw text for ``tokenizer``, and tokens may be padded."""
    given = split_tokens(tokenise_line(tokenizer, sentence)) if isinstance(sentence, str) else sentence
    tokens = list(dropwhile(lambda token: token == BEGIN, given))
    if (other := next((token for token in tokens if not isinstance(token, str)), END)) is not END:
        raise TypeError(f"a token must be a str, not {other!r:.40}; explain takes the tokens of one sentence")
    while tokens[-1:] == [END]:
        tokens.pop()
    return Account(name, tokenizer, list(rows_of(model, tokens)))


class Explanation(Sequence[Row]):
    """The result of ``CNLanguageModel.explain``: a sequence with a ``Row`` for each token and for ``</s>``.

    It prints as a table, and a notebook shows the sentence with each token shaded by how surprising it is.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel, demo_sentences
        >>> lm = CNLanguageModel()
        >>> lm.fit(demo_sentences("dev"))
        >>> explanation = lm.explain("we must act .")
        >>> len(explanation), round(explanation.log10, 1)
        (5, -5.2)
    """

    def __init__(self, accounts: Sequence[Account]) -> None:
        self._accounts = accounts

    @property
    def log10(self) -> float:
        """The log10 probability of the whole sentence."""
        return self._accounts[0].log10

    @property
    def beside(self) -> "Explanation | None":
        """The explanation by the model that was given as ``beside``, or None."""
        return Explanation(self._accounts[1:]) if self._accounts[1:] else None

    def table(self, colour: bool = False) -> str:
        """Return the table that ``print`` shows.

        Args:
            colour: Whether to add a terminal's codes for colour.

        Returns:
            The table's lines, as one string.

        Examples:
            >>> explanation.table().splitlines()[0]
            'expected: log10 -5.17, perplexity 10.8'
        """
        return table_of(self._accounts, colour)

    def html(self) -> str:
        """Return a web page that shows the shaded sentence.

        Returns:
            The whole page, which needs no other file.

        Examples:
            >>> from pathlib import Path
            >>> size = Path("explanation.html").write_text(explanation.html(), "utf-8")
        """
        return "".join(page([self._accounts]))

    def __len__(self) -> int:
        return len(self._accounts[0].rows)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        return self._accounts[0].rows[index]

    def __repr__(self) -> str:
        return self.table(wants_colour())

    def _repr_html_(self) -> str:
        return "".join(fragment([self._accounts]))
