"""Infers from a model's words how its training text was written: in pieces, escaped, tokenised or raw.

A model that was trained on text that came tokenised has no record of any of that.
"""

import re
from collections.abc import Callable, Sequence
from enum import Enum
from functools import cached_property, lru_cache

from .._models.model import OpenModel
from .._text.marks import escaped
from .._text.splitters.splitter import Unit
from .._text.tokenizer import Tokenizer, splitter_of
from .._text.tokens import BYTE_LEVEL_SPACE, SPACE_TOKEN

_SAMPLE_WORDS = 20_000
# If a model's words cannot be listed, it is asked for pieces: each of these common letters, in each form of piece.
_PIECE_FORMS = (SPACE_TOKEN + "{}", "{}@@", "{}\uffed", "\uffed{}", "##{}")
_COMMON_LETTERS = "aeiostAEIOSTвиспαστالمוהकस的我이"
_CACHED_SPELLINGS = 1 << 16

# The text came in pieces if more than this share of the words have a piece's mark, or a lone space token is so likely.
_SHARE_OF_PIECES, _PROBABILITY_OF_SPACE = 0.01, 0.002
# Byte-level BPE's mark of a space is also a letter of Maltese, so a greater share of the words must start with it.
_SHARE_OF_BYTE_LEVEL_PIECES = 0.1
_SHARE_OF_IDS = 0.9  # The words are ids if more than this share of them are numbers.
# The text was raw if more than the first share of the words end in one of ,?!; or the second share in a full stop.
_SHARE_WITH_COMMA, _SHARE_WITH_STOP = 0.005, 0.05
# A text of characters was tokenised if a full stop or a comma is at least this likely after a space.
_STOP_AFTER_SPACE = 0.005
# French puts a space before ?, ! and ;. Raw text counts as French if those are more likely than the first number after
# a space, or if less than the second share of the words end in a question mark.
_FRENCH_MARK_AFTER_SPACE, _FRENCH_SHARE_WITH_MARK = 2e-4, 1e-4
_SHARE_WITH_CLITIC = 0.002  # Clitics were not cut off if more than this share of the words have one.
_WEIGHT_OF_LONE_APOSTROPHE = 0.02  # A lone apostrophe is also a quotation mark, so it is weaker evidence than a clitic.


class Apostrophes(Enum):
    """The ways to cut a word at its apostrophe. Each value is a pattern that matches where a space goes."""

    NOWHERE = "$^"  # don't
    TREEBANK = r"(?i)(?<=\w)(?=(?:n't|'(?:s|d|m|re|ve|ll))$)"  # do n't
    BEFORE = r"(?<=\w)(?='\w)"  # don 't
    AFTER = r"(?<=\w')(?=\w)"  # l' eau
    AROUND = r"(?<=\w)(?=')|(?<=')(?=\w)"  # don ' t

    def cut(self, word: str) -> str:
        """Returns the word with a space at each cut."""
        return re.sub(self.value, " ", word)


class Conventions:
    """What a model's words show about its training text. Each fact is worked out when it is first asked for.

    The thresholds are heuristics, on the share of the words that match a pattern or on a token's probability.
    """

    def __init__(self, model: OpenModel, tokenizer: Tokenizer) -> None:
        self._model, self._tokenizer, self._unit = model, tokenizer, splitter_of(tokenizer).unit
        # Returns a token as the model spells it, with or without Moses's escapes.
        self.spelling: Callable[[str], str] = lru_cache(_CACHED_SPELLINGS)(self._spelling)

    def knows(self, token: str) -> bool:
        """Returns whether the model has the token, once it is escaped and lower-cased as the model's text was."""
        return self._knows_exactly(self.spelling(token))

    @cached_property
    def is_of_pieces(self) -> bool:
        """Whether the model's text came already cut into pieces.

        This is false if the tokenizer cuts pieces or characters itself, since the model then takes whole words.
        """
        if self._unit.is_within_words:
            return False
        if not self._sample:
            return sum(self.knows(form.format(letter)) for form in _PIECE_FORMS for letter in _COMMON_LETTERS) > 1
        if self._share(f"^{BYTE_LEVEL_SPACE}") > _SHARE_OF_BYTE_LEVEL_PIECES:
            return True
        marked = self._share(f"^{SPACE_TOKEN}.|.@@$|.\uffed|\uffed.|^##\\w")
        return marked > _SHARE_OF_PIECES or self._probability(SPACE_TOKEN) > _PROBABILITY_OF_SPACE

    @cached_property
    def is_of_ids(self) -> bool:
        """Whether nearly all the model's words are numbers, as the ids of pieces are."""
        return self._share(r"^\d+$") > _SHARE_OF_IDS

    @cached_property
    def is_punctuated(self) -> bool:
        """Whether the model has a full stop or a comma as a word."""
        return self.knows(".") or self.knows(",")

    @cached_property
    def is_raw(self) -> bool:
        """Whether the model's text was not tokenised, so that punctuation stayed on its words."""
        if self._unit is Unit.CHARACTERS:
            return self._after_space(".,。，") < _STOP_AFTER_SPACE
        return self._share(r"\w[,?!;]$") > _SHARE_WITH_COMMA or self._share(r"\w\w\w\.$") > _SHARE_WITH_STOP

    @cached_property
    def lang(self) -> str:
        """The language whose rules of spacing the text follows: the Moses tokenizer's, or else a guess of fr or en."""
        if self._unit is Unit.MOSES_WORDS:
            return self._tokenizer.lang
        if not self.is_raw:
            return "fr" if self.apostrophes is Apostrophes.AFTER else "en"
        if self._unit is Unit.CHARACTERS:
            return "fr" if self._after_space("?!;") > _FRENCH_MARK_AFTER_SPACE else "en"
        return "fr" if self.knows("?") and self._share(r"\w\?$") < _FRENCH_SHARE_WITH_MARK else "en"

    @cached_property
    def apostrophes(self) -> Apostrophes:
        """Where the model's text cut its words at apostrophes."""
        if self._share(r"\w's$|\wn't$|^[lL]'\w") > _SHARE_WITH_CLITIC:
            return Apostrophes.NOWHERE
        if self.knows("n't"):
            return Apostrophes.TREEBANK
        signs = {"'s": Apostrophes.BEFORE, "'t": Apostrophes.BEFORE, "l'": Apostrophes.AFTER, "'": Apostrophes.AROUND}
        weights = {"'": _WEIGHT_OF_LONE_APOSTROPHE}
        likeliest = max(signs, key=lambda sign: self._probability(self.spelling(sign)) * weights.get(sign, 1))
        return signs[likeliest] if self.knows(likeliest) else Apostrophes.NOWHERE

    def _spelling(self, token: str) -> str:
        """Returns the token with Moses's escapes if the model finds that form likelier, and else as it is."""
        other = escaped(token)
        return other if other != token and self._probability(other) > self._probability(token) else token

    def _knows_exactly(self, token: str) -> bool:
        return self._model.knows(token.lower() if self._tokenizer.lowercase else token)

    def _probability(self, token: str, context: Sequence[str] = ()) -> float:
        """Returns a token's probability after a context, lower-cased if the model's text was, or 0 if it is unknown."""
        token = token.lower() if self._tokenizer.lowercase else token
        return self._model.probability(token, context) if self._model.knows(token) else 0.0

    def _after_space(self, characters: str) -> float:
        """Returns the probability, under a model of characters, that one of ``characters`` follows a space."""
        if not self._model.knows(SPACE_TOKEN):
            return 0.0
        # Take off what backing off gives, which in a small model is much even for a character never seen after a space.
        # A space never follows a space, so the ratio of its probabilities is the backoff weight.
        backoff = self._model.probability(SPACE_TOKEN, [SPACE_TOKEN]) / self._probability(SPACE_TOKEN)
        return sum(self._probability(each, [SPACE_TOKEN]) - backoff * self._probability(each) for each in characters)

    @cached_property
    def _sample(self) -> Sequence[str]:
        """Evenly spaced words of the model, or none if its words cannot be listed."""
        try:
            words = self._model.words[2:]
        except ValueError:  # The model is a KenLM file whose words were left out or are not UTF-8.
            return ()
        return words[:: len(words) // _SAMPLE_WORDS + 1]

    def _share(self, pattern: str) -> float:
        """Returns the share of the sampled words in which the regular expression finds a match."""
        return sum(map(bool, map(re.compile(pattern).search, self._sample))) / max(len(self._sample), 1)
