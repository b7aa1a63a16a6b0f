"""Notices a sentence that ``fit`` is given once for each order of its n-grams.

NLTK counts each order apart, so that is harmless there. Here any n-grams stand for their whole sentence, which would
then be counted twice.
"""

import zlib
from collections.abc import Sequence

from .._text.sentences import split_at_padding
from .._util.checks import warn

_MOST_SENTENCES_AN_ORDER = 1000  # Only so many checksums are kept for each length of n-gram.


class NgramOrders:
    """Remembers checksums of the first sentences that came as n-grams, by the length of their shortest n-grams."""

    def __init__(self, earlier: dict[int, set[int]]) -> None:
        """Starts from a copy of the ``checksums`` of earlier fits."""
        self.checksums = {order: set(sums) for order, sums in earlier.items()}
        self._has_warned = False

    def add(self, tokens: Sequence[str], shortest: int) -> None:
        """Notes tokens that came as n-grams of length ``shortest`` and up.

        Warns, once, if a sentence among them has already come with another shortest length.
        """
        own = self.checksums.setdefault(shortest, set())
        if self._has_warned or (len(self.checksums) == 1 and len(own) >= _MOST_SENTENCES_AN_ORDER):
            return
        for sentence in split_at_padding(tokens):
            checksum = zlib.crc32(repr(sentence).encode())
            if others := [order for order, sums in self.checksums.items() if order != shortest and checksum in sums]:
                self._has_warned = True
                warn(
                    f"a sentence came as {others[0]}-grams and again as {shortest}-grams, so all its counts are "
                    "doubled; this model counts every order from any one of them, so give each sentence once"
                )
                return
            if len(own) < _MOST_SENTENCES_AN_ORDER:
                own.add(checksum)
