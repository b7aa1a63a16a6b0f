"""Brings text to the form of a model's training text, whatever a translation pipeline has done to it."""

import re
import string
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
from .._text.tokens import BYTE_LEVEL_SPACE, UNKNOWN, split_tokens
from .._util.checks import warn
from .conventions import Apostrophes, Conventions

# FormWatch looks at so many lines, and at so many characters of each.
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 1000
# FormWatch warns if more than the first share of the lines are raw, or more than the second have any other mark.
_TELLING_SHARE_RAW, _TELLING_SHARE_MARKED = 0.2, 0.02
# For a Moses model, tokenised sentences are counted only up to this number, which is enough for that warning.
_MOST_TOKENISED_COUNTED = _SAMPLE_LINES // 10
_has_punctuation = re.compile(r"[^\w\s]").search
_SENTENCE_PUNCTUATION = frozenset(',?!;:"()')


class Adapter:
    """Turns sentences into a model's tokens, and counts the sentences that it had to change for each kind of mark."""

    def __init__(self, model: OpenModel, tokenizer: Tokenizer | None = None) -> None:
        """Takes a ``tokenizer`` to use in place of the model's own."""
        self._tokenizer = tokenizer or model.tokenizer
        self._at_spaces = Tokenizer(lowercase=self._tokenizer.lowercase, keep_unicode=self._tokenizer.keep_unicode)
        self._splitter = splitter_of(self._tokenizer)
        self._unit = self._splitter.unit
        self._conventions = Conventions(model, self._tokenizer)
        self.counts: Counter[Mark] = Counter()  # The number of sentences that had each mark.
        self.examples: dict[Mark, str] = {}  # The first sentence that had each mark.

    def __call__(self, sentence: str) -> str:
        """Returns the sentence's tokens as the model's text would have them, with white space between them.

        Pieces and escapes are undone, and the text is tokenised or detokenised to match the model's words. For a model
        whose text came in pieces, the sentence only goes through the tokenizer.
        """
        if self._unit is Unit.SUBWORDS:
            sentence = self._as_plain_text(sentence)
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

    def _as_plain_text(self, sentence: str) -> str:
        """Joins a sentence that is in the tokenizer's own byte-level pieces, and strips white space from its ends.

        Byte-level BPE would make tokens of that white space, which decoders often leave.
        """
        if BYTE_LEVEL_SPACE in sentence and self._splitter.are_byte_level_pieces(tokens := split_tokens(sentence)):
            self._note(Mark.BPE, sentence)
            sentence = self._splitter.join(tokens)
        return sentence.strip(string.whitespace)

    def _is_escaped_as_the_models(self, text: str) -> bool:
        """Returns whether the model's own words are escaped as ``text`` is.

        The escapes are then put back after they are undone, so undoing them is not worth a warning.
        """
        tokens, undo = (token for token in split_tokens(text) if "&" in token), marks.UNDOERS[Mark.ESCAPES]
        return self._unit is Unit.GIVEN and all(self._spelt(undo(token)) == token for token in tokens)

    def _spelt(self, token: str) -> str:
        """Returns a token with Moses's escapes if the model prefers it so. ``<unk>`` is never escaped."""
        return token if token == UNKNOWN else self._conventions.spelling(token)

    def _note(self, mark: Mark, sentence: str) -> None:
        """Counts a sentence that had ``mark``, and keeps the first such sentence as an example."""
        self.counts[mark] += 1
        self.examples.setdefault(mark, sentence)

    def _tokenised_once(self, text: str, sentence: str) -> str:
        """Returns the tokens of ``text`` for a model with the Moses tokenizer, without cutting tokenised text again.

        ``sentence`` is the text before anything was undone, which is kept as an example.
        """
        lang = self._tokenizer.lang
        tokens = split_tokens(self._composed(text))
        if marks.is_tokenised(tokens, lang):
            # Moses cuts words of some scripts that other tokenizers leave whole, so those words are still cut.
            parts = (marks.cut_by_moses(t, "a", lang) if t.isalnum() and not t.isascii() else (t,) for t in tokens)
            result = tokenise_line(self._at_spaces, " ".join(part for each in parts for part in each))
        elif (joined := marks.with_clitics_joined(text)) != text:
            result = tokenise_line(self._tokenizer, joined)
        else:
            return tokenise_line(self._tokenizer, text)
        # Finding out whether this made a difference takes a slow run of Moses, so only the first few cases are counted.
        if self.counts[Mark.TOKENISED] < _MOST_TOKENISED_COUNTED and result != tokenise_line(self._tokenizer, text):
            self._note(Mark.TOKENISED, sentence)
        return result

    def _composed(self, text: str) -> str:
        return text if self._tokenizer.keep_unicode else composed(text)

    def _with_clitics_joined(self, text: str) -> str:
        """Joins each clitic, such as 's, to the word before it, unless the model has that clitic as a word."""

        def joined(found: re.Match[str]) -> str:
            stands_alone = self._conventions.apostrophes is not Apostrophes.NOWHERE or found[1][0] != "'"
            return found[0] if stands_alone and self._conventions.knows(found[1]) else found[1]

        return marks.CLITIC.sub(joined, text) if "'" in text else text

    def _cut_if_raw(self, tokens: list[str]) -> str:
        """Returns a sentence with punctuation cut off its tokens, and apostrophes cut as in the model's words.

        A sentence with a full stop or a comma as a token was tokenised already, perhaps by rules other than Moses's, so
        only its unknown words are cut, at apostrophes.
        """
        is_raw, knows = "." not in tokens and "," not in tokens, self._conventions.knows
        words: list[str] = []
        for i, token in enumerate(tokens):
            cut = is_raw and not token.isalnum() and self._may_be_cut(token, "".join(tokens[i + 1 : i + 2]))
            words += self._words_of(token, marks.following_letter(tokens, i)) if cut else [token]
        apostrophes = self._conventions.apostrophes
        return " ".join(apostrophes.cut(word) if "'" in word and not knows(word) else word for word in words)

    def _may_be_cut(self, token: str, following: str) -> bool:
        """Returns whether a token seems to have punctuation attached. ``following`` is the next token, or empty."""
        knows = self._conventions.knows
        if not self._conventions.is_punctuated:
            ends_sentence = not following or (following.istitle() and len(following) > 1)
            has_stop = ends_sentence and token.endswith(".") and knows(token[:-1])
            return not knows(token) and (has_stop or not _SENTENCE_PUNCTUATION.isdisjoint(token))
        # A known word is left whole unless it ends in a full stop: tokenised text has many such words by mistake, from
        # where a sentence seemed to go on.
        if "<" in token or (knows(token) and not token.endswith(".")):
            return False
        return any(unicodedata.category(character)[0] in "PS" and character not in "_-" for character in token)

    def _words_of(self, token: str, following: str) -> list[str]:
        """Returns the words that Moses cuts a token into, or the token whole if the model knows none of them.

        Cuts before a clitic's apostrophe are left to the caller. ``following`` is from ``marks.following_letter``.
        """
        parts = marks.cut_by_moses(self._composed(token), following, "en")
        words = re.sub(r"(?<=\w) (?='\w)", "", " ".join(parts)).split(" ")
        return words if len(words) > 1 and any(map(self._conventions.knows, words)) else [token]


class FormWatch:
    """Warns, at most once, if the first lines of a text are not in the form of the model's text.

    It is for commands that score text as it stands.
    """

    def __init__(self, model: OpenModel, tokenizer: Tokenizer | None = None) -> None:
        self._adapter = Adapter(model, tokenizer)
        self._lines = 0
        self._done = False

    def add(self, lines: Iterable[str]) -> None:
        """Looks at more lines of raw text, and finishes once it has seen ``_SAMPLE_LINES``."""
        for line in islice(lines, _SAMPLE_LINES - self._lines):
            self._adapter(line[:_SAMPLE_CHARACTERS])
            self._lines += 1
        if self._lines == _SAMPLE_LINES:
            self.finish()

    def finish(self) -> None:
        """Warns if enough of the lines so far have a mark. Only the first call can warn."""
        counts, done, self._done = self._adapter.counts, self._done, True
        shares = {mark: _TELLING_SHARE_RAW if mark is Mark.RAW else _TELLING_SHARE_MARKED for mark in Mark}
        found = [mark for mark, share in shares.items() if counts[mark] > self._lines * share]
        if found and not done:
            cure = "tokenise it alike" if found[0] is Mark.RAW else "undo that"
            warn(
                f"the text is {found[0].value}, as in {self._adapter.examples[found[0]][:60]!r}, and is scored "
                f"as it stands, so the scores are too low; {cure} first"
            )
