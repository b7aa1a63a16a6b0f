"""Splits raw text into tokens."""

import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

from .._core import composed

UNKNOWN, BEGIN, END = "<unk>", "<s>", "</s>"
NAMES = ("whitespace", "moses", "char")
SPACE_TOKEN = "\N{LOWER ONE EIGHTH BLOCK}"

# Only ASCII white space parts tokens, as in KenLM.
split_tokens: Callable[[str], list[str]] = re.compile(r"[^ \t-\r]+").findall
_split_at_special = re.compile(rf"({UNKNOWN}|(?<!\S)(?:{BEGIN}|{END})(?!\S))").split
_WRAPPING = re.compile(rf"^\s*(?:{BEGIN}(?:\s+|$))+|(?:(?<!\S){END}\s*)+$")


def split_lines(block: str) -> list[str]:
    """Each line must end in a line feed, and nothing else ends one."""
    return block.split("\n")[:-1]


def lines_with_text(block: str) -> Iterator[str]:
    """One by one, for a look at the first few."""
    return (line[0] for line in re.finditer(".+", block))


def is_composed(text: str) -> bool:
    return composed(text) == text


def as_utf8(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")


@cache
def moses(lang: str) -> Callable[[str], list[str]]:
    from sacremoses import MosesTokenizer

    return partial(MosesTokenizer(lang).tokenize, escape=False)


def _warn_of_no_break_space(text: str) -> None:
    if "\N{NO-BREAK SPACE}" in text:
        warnings.warn(
            "the text has no-break spaces (U+00A0), which as in KenLM do not part tokens; "
            "if they should, replace them or use --tokenizer moses",
            stacklevel=1,
        )


def _characters(text: str) -> list[str]:
    return [SPACE_TOKEN if character == " " else character for character in text]


@dataclass(frozen=True)
class Tokenizer:
    """How a model's text is split. Call it on a sentence to get the tokens.

    ``name`` is ``whitespace``, ``moses`` (sacremoses, for the language ``lang``) or ``char``.
    Accents are composed (NFC) unless ``keep_unicode`` is set.

    >>> Tokenizer("moses", lowercase=True)("Hello, Mr. Smith!")
    ['hello', ',', 'mr.', 'smith', '!']
    >>> Tokenizer("char")("to be")
    ['t', 'o', '▁', 'b', 'e']
    """

    name: str = "whitespace"
    lang: str = "en"
    lowercase: bool = False
    keep_unicode: bool = False

    def __post_init__(self) -> None:
        if self.name not in NAMES:
            raise ValueError(f"unknown tokenizer {self.name!r}; choose from {', '.join(NAMES)}")
        if not isinstance(self.lang, str) or not re.fullmatch("[a-z]{2,3}", self.lang):
            raise ValueError(f"the language must be a lower-case code such as en or de, not {self.lang!r}")

    def __call__(self, sentence: str) -> list[str]:
        return split_tokens(tokenise_line(self, sentence if self.keep_unicode else composed(sentence)))


def _prepared(tokenizer: Tokenizer, text: str) -> str:
    """Where the tokens depend on the spelling, composing cannot wait until the model looks them up."""
    only_splits = tokenizer.name == "whitespace" and not tokenizer.lowercase
    return text if only_splits or tokenizer.keep_unicode else composed(text)


def tokenise_line(tokenizer: Tokenizer, sentence: str) -> str:
    """The tokens with white space between them."""
    sentence = _prepared(tokenizer, sentence)
    if "s>" in sentence:
        sentence = _WRAPPING.sub("", sentence)
    if tokenizer.name == "whitespace":
        _warn_of_no_break_space(sentence)
    else:
        split = moses(tokenizer.lang) if tokenizer.name == "moses" else _characters
        parts = _split_at_special(" ".join(split_tokens(sentence)))
        sentence = " ".join(token for i, part in enumerate(parts) for token in ([part] if i % 2 else split(part)))
    # Case goes last, because Moses tells abbreviations by it.
    return sentence.lower() if tokenizer.lowercase else sentence


def tokenise_block(tokenizer: Tokenizer, lines: str, keep_wrapping: bool = False) -> bytes:
    """The same for a run of whole lines, as UTF-8. In training, <s> and </s> do no harm, and are quicker kept."""
    if tokenizer.name == "whitespace" and (keep_wrapping or ">" not in lines or "s>" not in lines):
        _warn_of_no_break_space(lines)
        return as_utf8(_prepared(tokenizer, lines).lower() if tokenizer.lowercase else lines)
    return as_utf8("\n".join(tokenise_line(tokenizer, line) for line in lines.split("\n")))
