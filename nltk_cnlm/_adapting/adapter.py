"""Brings text to the form of a model's own, whatever a translation pipeline has done to it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import islice

from .._core import composed
from .._models.model import OpenModel
from .._text import marks
from .._text.marks import Mark
from .._text.splitters.splitter import Unit
from .._text.tokenizer import Tokenizer, splitter_of, tokenise_line
from .._text.tokens import UNKNOWN, split_tokens
from .._util.checks import warn
from .conventions import Apostrophes, Conventions

_SAMPLE_LINES = 200
_has_punctuation = re.compile(r"[^\w\s]").search
_SENTENCE_PUNCTUATION = frozenset(',?!;:"()')


class Adapter:
    """Gives a model's tokens for a sentence. It counts the sentences in which a mark made a difference."""

    def __init__(self, model: OpenModel, tokenizer: Tokenizer | None = None) -> None:
        self._tokenizer = tokenizer or model.tokenizer
        self._at_spaces = Tokenizer(lowercase=self._tokenizer.lowercase, keep_unicode=self._tokenizer.keep_unicode)
        self._unit = splitter_of(self._tokenizer).unit
        self._conventions = Conventions(model, self._tokenizer)
        self.counts: Counter[Mark] = Counter()
        self.examples: dict[Mark, str] = {}

    def __call__(self, sentence: str) -> str:
        if not _has_punctuation(sentence) or self._conventions.is_of_pieces:
            return tokenise_line(self._tokenizer, sentence)
        text = sentence
        for mark, undo in marks.UNDOERS.items():
            if (undone := undo(text)) == text or (mark is Mark.HYPHENS and self._conventions.knows("@-@")):
                continue
            if mark is not Mark.ESCAPES or not self._is_escaped_as_the_models(text):
                self._note(mark, sentence)
            text = undone
        if self._unit is Unit.MOSES_WORDS:
            return self._tokenised_once(text, sentence)
        if self._unit in (Unit.WORDS, Unit.SUBWORDS):
            return tokenise_line(self._tokenizer, text)
        if self._conventions.is_raw:
            changed = marks.detokenised(text, self._conventions.lang)
        elif self._unit is Unit.CHARACTERS:
            changed = marks.tokenised(self._composed(text), "en")
        else:
            changed = self._cut_if_raw(split_tokens(self._with_clitics_joined(text)))
        if (after := split_tokens(changed)) != (before := split_tokens(text)):
            self._note(Mark.TOKENISED if len(after) < len(before) else Mark.RAW, sentence)
        if self._unit is Unit.GIVEN:
            changed = " ".join(token if token.isalnum() else self._spelt(token) for token in split_tokens(changed))
        return tokenise_line(self._tokenizer, changed)

    def _is_escaped_as_the_models(self, text: str) -> bool:
        """Then the escapes come back at the end."""
        tokens, undo = (token for token in split_tokens(text) if "&" in token), marks.UNDOERS[Mark.ESCAPES]
        return self._unit is Unit.GIVEN and all(self._spelt(undo(token)) == token for token in tokens)

    def _spelt(self, token: str) -> str:
        return token if token == UNKNOWN else self._conventions.spelling(token)

    def _note(self, mark: Mark, sentence: str) -> None:
        self.counts[mark] += 1
        self.examples.setdefault(mark, sentence)

    def _tokenised_once(self, text: str, sentence: str) -> str:
        lang = self._tokenizer.lang
        tokens = split_tokens(self._composed(text))
        if marks.is_tokenised(tokens, lang):
            # Moses takes some scripts apart that other tokenizers leave in words.
            parts = (marks.cut_by_moses(t, "a", lang) if t.isalnum() and not t.isascii() else (t,) for t in tokens)
            result = tokenise_line(self._at_spaces, " ".join(part for each in parts for part in each))
        elif (joined := marks.with_clitics_joined(text)) != text:
            result = tokenise_line(self._tokenizer, joined)
        else:
            return tokenise_line(self._tokenizer, text)
        # Tokenising is slow, and a few cases make the point.
        if self.counts[Mark.TOKENISED] < _SAMPLE_LINES // 10 and result != tokenise_line(self._tokenizer, text):
            self._note(Mark.TOKENISED, sentence)
        return result

    def _composed(self, text: str) -> str:
        return text if self._tokenizer.keep_unicode else composed(text)

    def _with_clitics_joined(self, text: str) -> str:
        def joined(found: re.Match[str]) -> str:
            stands_alone = self._conventions.apostrophes is not Apostrophes.NOWHERE or found[1][0] != "'"
            return found[0] if stands_alone and self._conventions.knows(found[1]) else found[1]

        return marks.CLITIC.sub(joined, text) if "'" in text else text

    def _cut_if_raw(self, tokens: list[str]) -> str:
        """A sentence with a full stop or a comma of its own was tokenised, perhaps by rules other than Moses's."""
        is_raw, knows = "." not in tokens and "," not in tokens, self._conventions.knows
        words: list[str] = []
        for i, token in enumerate(tokens):
            cut = is_raw and not token.isalnum() and self._may_be_cut(token, "".join(tokens[i + 1 : i + 2]))
            words += self._words_of(token, marks.following_letter(tokens, i)) if cut else [token]
        apostrophes = self._conventions.apostrophes
        return " ".join(apostrophes.cut(word) if "'" in word and not knows(word) else word for word in words)

    def _may_be_cut(self, token: str, following: str) -> bool:
        knows = self._conventions.knows
        if not self._conventions.is_punctuated:
            ends_sentence = not following or (following.istitle() and len(following) > 1)
            has_stop = ends_sentence and token.endswith(".") and knows(token[:-1])
            return not knows(token) and (has_stop or not _SENTENCE_PUNCTUATION.isdisjoint(token))
        # Tokenised text has many a word with a full stop, from where a sentence seemed to go on.
        if "<" in token or (knows(token) and not token.endswith(".")):
            return False
        return any(unicodedata.category(character)[0] in "PS" and character not in "_-" for character in token)

    def _words_of(self, token: str, following: str) -> list[str]:
        parts = marks.cut_by_moses(self._composed(token), following, "en")
        words = re.sub(r"(?<=\w) (?='\w)", "", " ".join(parts)).split(" ")
        return words if len(words) > 1 and any(map(self._conventions.knows, words)) else [token]


class FormWatch:
    """For commands that take text as it stands. Looks at its first lines, and warns at most once."""

    def __init__(self, model: OpenModel, tokenizer: Tokenizer | None = None) -> None:
        self._adapter = Adapter(model, tokenizer)
        self._lines = 0
        self._done = False

    def add(self, lines: Iterable[str]) -> None:
        for line in islice(lines, _SAMPLE_LINES - self._lines):
            self._adapter(line[:1000])
            self._lines += 1
        if self._lines == _SAMPLE_LINES:
            self.finish()

    def finish(self) -> None:
        counts, done, self._done = self._adapter.counts, self._done, True
        found = [mark for mark in Mark if counts[mark] > self._lines * (0.2 if mark is Mark.RAW else 0.02)]
        if found and not done:
            cure = "tokenise it alike" if found[0] is Mark.RAW else "undo that"
            warn(
                f"the text is {found[0].value}, as in {self._adapter.examples[found[0]][:60]!r}, and is scored "
                f"as it stands, so the scores are too low; {cure} first"
            )
