"""Undoes the marks that a translation pipeline leaves in text: pieces, escapes and tokenisation."""

import re
from collections.abc import Callable, Sequence
from enum import Enum
from functools import cache, lru_cache
from typing import Any

from .splitters.moses import moses
from .tokens import BEGIN, END, SPACE_TOKEN, UNKNOWN, split_tokens

_ESCAPES = {"&": "&amp;", "|": "&#124;", "<": "&lt;", ">": "&gt;", "'": "&apos;", '"': "&quot;"}
_ESCAPES |= {"[": "&#91;", "]": "&#93;"}
_ESCAPED = {escape: character for character, escape in _ESCAPES.items()} | {"&bar;": "|", "&bra;": "[", "&ket;": "]"}
_ESCAPE = re.compile("|".join(_ESCAPED))
_JOINER = "\N{HALFWIDTH BLACK SQUARE}"
# This matches a clitic that Moses or the Penn Treebank has cut off an English word, with the space before it.
CLITIC = re.compile(
    r"(?<=\w) ((?:'(?:s|d|m|re|ve|ll)|(?<=n )'t|n't|(?<=\bma )'am)(?![\w'])|(?<=\b[dloy] )'\w+(?![\w']))", re.IGNORECASE
)
# This matches one of a decoder's special tokens, such as </s>, <pad>, <|endoftext|> or [SEP], even if escaped.
_SENTENCE_MARK = r"(?:(?:<|&lt;)(?:/?s|pad|[bse]os|sos/eos|\|[\w.]{1,30}\|)(?:>|&gt;)|\[(?:CLS|SEP|PAD)\])"
_SENTENCE_MARKS = re.compile(
    rf"^\s*(?:{_SENTENCE_MARK}\s*)+|\s?(?:{_SENTENCE_MARK}\s*){{1,512}}$|\s{_SENTENCE_MARK}(?!\S)", re.IGNORECASE
)
_CLOSING_PUNCTUATION = frozenset('.,?!;:)"%。，、？！।')


class Mark(Enum):
    """A way in which a text's form can differ from a model's. Each value describes such a text in a message."""

    BPE = "cut into BPE pieces"
    SENTENCEPIECE = "cut into SentencePiece pieces"
    WORDPIECE = "cut into WordPiece pieces"
    JOINERS = "cut into pieces with OpenNMT's joiners"
    HYPHENS = "cut at hyphens by Moses"
    ESCAPES = "escaped by Moses"
    TOKENISED = "tokenised"
    RAW = "not tokenised as the model's text was"


def _joined_bpe(text: str) -> str:
    """Joins BPE pieces into words, so that "un@@ do" becomes "undo"."""
    return re.sub(r"(?<=\S)@@(?: +|$)", "", text) if "@@" in text else text


def _joined_sentencepieces(text: str) -> str:
    """Joins SentencePiece pieces into words. Text in which no token starts with the space mark is unchanged."""
    if SPACE_TOKEN not in text or not re.search(rf"(?<!\S){SPACE_TOKEN}", text):
        return text

    def decoded(run: re.Match[str]) -> str:
        return bytes.fromhex(run[0].replace("<0x", "").replace(">", "")).decode(errors="replace")

    joined = "".join(split_tokens(text)).replace(SPACE_TOKEN, " ").strip(" ")
    return re.sub(r"(?:<0x[0-9A-F]{2}>)+", decoded, joined)  # A character with no piece is spelt as its bytes.


def _without_joiners(text: str) -> str:
    """Joins the tokens on both sides of each of OpenNMT's joiner marks, and removes the mark."""
    return re.sub(f" ?{_JOINER} ?", "", text) if _JOINER in text else text


def _unescaped(text: str) -> str:
    """Replaces Moses's escapes, such as &amp;, with their characters."""
    return _ESCAPE.sub(lambda found: _ESCAPED[found[0]], text) if "&" in text else text


def escaped(token: str) -> str:
    """Returns a token with its special characters escaped as Moses does, so that & becomes &amp;."""
    return token.translate(str.maketrans(_ESCAPES))


# The function that undoes each mark that can be undone exactly. Apply them in this order, which is the reverse of the
# order in which a pipeline makes the marks.
UNDOERS: dict[Mark, Callable[[str], str]] = {
    Mark.SENTENCEPIECE: _joined_sentencepieces,
    Mark.BPE: _joined_bpe,
    Mark.WORDPIECE: lambda text: re.sub(r"(?<=\S) ##(?=\w)", "", text) if "##" in text else text,
    Mark.JOINERS: _without_joiners,
    Mark.ESCAPES: _unescaped,
    Mark.HYPHENS: lambda text: text.replace(" @-@ ", "-"),
}


def are_pieces(tokens: str) -> bool:
    """Whether a decoder's line of tokens has the marks of subword pieces, or has only numbers, as ids would be."""
    return re.search(rf"@@( |$)| ##\w|{SPACE_TOKEN}|{_JOINER}|^[\d ]+$", tokens) is not None


def without_sentence_marks(text: str) -> str:
    """Removes the marks that decoders put around a sentence, such as <s>, <pad> and [SEP].

    Inside the text a mark must stand between spaces, but at either end it need not.

    >>> without_sentence_marks("<pad> a b</s><pad>"), without_sentence_marks("<s> a </s> <s> b </s>")
    ('a b', 'a b')
    """
    return _SENTENCE_MARKS.sub("", text) if ">" in text or "&gt;" in text or "]" in text else text


def with_clitics_joined(text: str) -> str:
    """Joins English clitics, such as 's and n't, back to the words that a tokenizer cut them off.

    >>> with_clitics_joined("we don 't say 'd'")
    "we don't say 'd'"
    """
    return CLITIC.sub(r"\1", text) if "'" in text else text


@lru_cache(1 << 16)
def cut_by_moses(token: str, following: str, lang: str) -> tuple[str, ...]:
    """Returns the tokens into which Moses cuts one token in the middle of a sentence.

    ``following`` is what ``following_letter`` gives, since whether Moses cuts off a full stop depends on what comes
    next.
    """
    parts = moses(lang)(f"a {token} {following}")
    return tuple(parts[1 : len(parts) - len(following)])


def following_letter(tokens: Sequence[str], i: int) -> str:
    """Returns a character that stands for what follows ``tokens[i]``, for ``cut_by_moses``.

    After a token that ends in a full stop it is "a" for lower case, "1" for a digit, "A" for anything else, and "" at
    the end of the sentence. After any other token it does not matter, and is "a".
    """
    if not tokens[i].endswith("."):
        return "a"
    first = tokens[i + 1][0] if i + 1 < len(tokens) else ""
    return first and ("a" if first.islower() else "1" if first.isdigit() else "A")


@lru_cache(1 << 16)
def _is_moses_token(token: str, following: str, lang: str) -> bool:
    """Whether Moses could have written this token, allowing that the text may have been lower-cased since."""
    if any(cut_by_moses(form, following, lang) == (form,) for form in (token, token.title())):
        return True
    cut = moses(lang)
    return "'" in token and (cut(f"a{token}")[1:] == [token] or cut(f"{token}a")[:-1] == [token])


def is_tokenised(tokens: Sequence[str], lang: str) -> bool:
    """Whether a sentence looks tokenised: some punctuation stands apart, and Moses would cut no token further."""
    elides = lang in ("fr", "it")  # In these languages Moses leaves the apostrophe on the first word, as in l' eau.
    if _CLOSING_PUNCTUATION.isdisjoint(tokens[1:]) and not any(elides and token[-1] == "'" for token in tokens[:-1]):
        return False
    return all(
        token.isalnum() or token in (UNKNOWN, BEGIN, END) or _is_moses_token(token, following_letter(tokens, i), lang)
        for i, token in enumerate(tokens)
    )


def tokenised(text: str, lang: str) -> str:
    """Returns a sentence as Moses tokenises it, with spaces between tokens. Text that looks tokenised is unchanged."""
    return text if is_tokenised(split_tokens(text), lang) else " ".join(moses(lang)(with_clitics_joined(text)))


@cache
def _detokenizer(lang: str) -> Any:
    from sacremoses import MosesDetokenizer

    return MosesDetokenizer(lang)


def detokenised(text: str, lang: str) -> str:
    """Returns a tokenised sentence as ordinary text. In raw text, only detached clitics are joined.

    Tokenising loses some of the spacing for good, so the result is a good guess.

    >>> detokenised("“ We don ’ t give up , ” he said .", "en")
    '“We don’t give up,” he said.'
    """
    tokens = split_tokens(text)
    if is_tokenised(tokens, lang):
        # Moses's own detokenizer knows neither curly quotes nor a lone apostrophe.
        text = re.sub(r"(?<=\w) ([’']) (?=(?:s|t|d|m|re|ve|ll)\b)", r"\1", " ".join(tokens))
        text = re.sub(r"(?<=\b[cdjlmnst]) ’ (?=\w)", "’", text, flags=re.IGNORECASE)
        text = _detokenizer(lang).detokenize(text.split(" "), unescape=False)
        text = re.sub(r"(?<=[“‘]) | (?=”)", "", re.sub(r"(?<=\w)(?=“\w)", " ", text)) if "”" in text else text
    return with_clitics_joined(text)
