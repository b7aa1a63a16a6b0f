"""How a model's text was written, judged by its words. A model of tokens that it was given records nothing of it."""

import re
from collections.abc import Callable, Sequence
from enum import Enum
from functools import cached_property, lru_cache

from .._models.model import OpenModel
from .._text.marks import escaped
from .._text.splitters.splitter import Unit
from .._text.tokenizer import Tokenizer, splitter_of
from .._text.tokens import SPACE_TOKEN

_SAMPLE_WORDS = 20_000
# For a model whose words cannot be listed.
_PIECE_FORMS = (SPACE_TOKEN + "{}", "{}@@", "{}\uffed", "\uffed{}", "##{}")
_COMMON_LETTERS = "aeiostAEIOSTвиспαστالمוהकस的我이"


class Apostrophes(Enum):
    """Where a word that has one is cut."""

    NOWHERE = "$^"
    TREEBANK = r"(?i)(?<=\w)(?=(?:n't|'(?:s|d|m|re|ve|ll))$)"
    BEFORE = r"(?<=\w)(?='\w)"
    AFTER = r"(?<=\w')(?=\w)"
    AROUND = r"(?<=\w)(?=')|(?<=')(?=\w)"

    def cut(self, word: str) -> str:
        return re.sub(self.value, " ", word)


class Conventions:
    def __init__(self, model: OpenModel, tokenizer: Tokenizer) -> None:
        self._model, self._tokenizer, self._unit = model, tokenizer, splitter_of(tokenizer).unit
        self.spelling: Callable[[str], str] = lru_cache(1 << 16)(self._spelling)

    def knows(self, token: str) -> bool:
        return self._knows_exactly(self.spelling(token))

    @cached_property
    def is_of_pieces(self) -> bool:
        """Whether its text came in pieces. A tokenizer that cuts them itself takes whole words."""
        if self._unit.is_within_words:
            return False
        if not self._sample:
            return sum(self.knows(form.format(letter)) for form in _PIECE_FORMS for letter in _COMMON_LETTERS) > 1
        marked = self._share(f"^{SPACE_TOKEN}.|.@@$|.\uffed|\uffed.|^##\\w")
        return marked > 0.01 or self._probability(SPACE_TOKEN) > 0.002

    @cached_property
    def is_of_ids(self) -> bool:
        """Whether its words are numbers, as the ids of pieces are."""
        return self._share(r"^\d+$") > 0.9

    @cached_property
    def is_punctuated(self) -> bool:
        return self.knows(".") or self.knows(",")

    @cached_property
    def is_raw(self) -> bool:
        """Whether punctuation stayed on the words."""
        if self._unit is Unit.CHARACTERS:
            return self._after_space(".,。，") < 0.005
        return self._share(r"\w[,?!;]$") > 0.005 or self._share(r"\w\w\w\.$") > 0.05

    @cached_property
    def lang(self) -> str:
        """For rules of spacing, of which French has its own."""
        if self._unit is Unit.MOSES_WORDS:
            return self._tokenizer.lang
        if not self.is_raw:
            return "fr" if self.apostrophes is Apostrophes.AFTER else "en"
        if self._unit is Unit.CHARACTERS:
            return "fr" if self._after_space("?!;") > 2e-4 else "en"
        return "fr" if self.knows("?") and self._share(r"\w\?$") < 1e-4 else "en"

    @cached_property
    def apostrophes(self) -> Apostrophes:
        if self._share(r"\w's$|\wn't$|^[lL]'\w") > 0.002:
            return Apostrophes.NOWHERE
        if self.knows("n't"):
            return Apostrophes.TREEBANK
        signs = {"'s": Apostrophes.BEFORE, "'t": Apostrophes.BEFORE, "l'": Apostrophes.AFTER, "'": Apostrophes.AROUND}
        # A lone apostrophe is also a quotation mark, so it counts for less.
        likeliest = max(signs, key=lambda sign: self._probability(self.spelling(sign)) * (0.02 if sign == "'" else 1))
        return signs[likeliest] if self.knows(likeliest) else Apostrophes.NOWHERE

    def _spelling(self, token: str) -> str:
        """Escaped, if the model's text was."""
        other = escaped(token)
        return other if other != token and self._probability(other) > self._probability(token) else token

    def _knows_exactly(self, token: str) -> bool:
        return self._model.knows(token.lower() if self._tokenizer.lowercase else token)

    def _probability(self, token: str, context: Sequence[str] = ()) -> float:
        token = token.lower() if self._tokenizer.lowercase else token
        return self._model.probability(token, context) if self._model.knows(token) else 0.0

    def _after_space(self, characters: str) -> float:
        if not self._model.knows(SPACE_TOKEN):
            return 0.0
        # What a small model gives to a character that it never saw there does not count.
        backoff = self._model.probability(SPACE_TOKEN, [SPACE_TOKEN]) / self._probability(SPACE_TOKEN)
        return sum(self._probability(each, [SPACE_TOKEN]) - backoff * self._probability(each) for each in characters)

    @cached_property
    def _sample(self) -> Sequence[str]:
        try:
            words = self._model.words[2:]
        except ValueError:  # One of KenLM's files, whose words were left out or are not UTF-8.
            return ()
        return words[:: len(words) // _SAMPLE_WORDS + 1]

    def _share(self, pattern: str) -> float:
        return sum(map(bool, map(re.compile(pattern).search, self._sample))) / max(len(self._sample), 1)
