"""Splits raw text into tokens."""

import base64
import hashlib
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple

from .._core import composed, split_characters
from .._util.caller import option
from .._util.memory import MIB
from .._util.output import StrPath
from .._util.processes import map_in_processes
from .pieces import read_pieces, split_into_pieces

UNKNOWN, BEGIN, END = "<unk>", "<s>", "</s>"
NAMES = ("whitespace", "moses", "char", "sentencepiece")
SPACE_TOKEN = "\N{LOWER ONE EIGHTH BLOCK}"
# moses takes a tenth of a second for this many characters, and a process a second to start.
_JOB_CHARACTERS = 20_000
_JOBS_A_PROCESS = 4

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


def warn_of_no_break_space(text: str) -> None:
    if "\N{NO-BREAK SPACE}" in text:
        warnings.warn(
            "the text has no-break spaces (U+00A0), which as in KenLM do not part tokens; "
            f"if they should, replace them or use {option('tokenizer', 'moses')}",
            stacklevel=1,
        )


@dataclass(frozen=True)
class Tokenizer:
    """How a model's text is split. Call it on a sentence to get the tokens.

    ``name`` is ``whitespace``, ``moses`` (sacremoses, for the language ``lang``), ``char``, or ``sentencepiece``
    with its model as ``pieces``, which is a path or the bytes.
    Accents are composed (NFC) unless ``keep_unicode`` is set. SentencePiece has its own rules instead.

    >>> Tokenizer("moses", lowercase=True)("Hello, Mr. Smith!")
    ['hello', ',', 'mr.', 'smith', '!']
    >>> Tokenizer("char")("to be")
    ['t', 'o', '▁', 'b', 'e']
    """

    name: str = "whitespace"
    lang: str = "en"
    lowercase: bool = False
    keep_unicode: bool = False
    pieces: bytes | StrPath | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.name not in NAMES:
            raise ValueError(f"unknown tokenizer {self.name!r}; choose from {', '.join(NAMES)}")
        if not isinstance(self.lang, str) or not re.fullmatch("[a-z]{2,3}", self.lang):
            raise ValueError(f"the language must be a lower-case code such as en or de, not {self.lang!r}")
        if self.name != "sentencepiece" and self.pieces is not None:
            raise ValueError(
                "pieces are for the sentencepiece tokenizer; "
                f"add {option('tokenizer', 'sentencepiece')}, or leave them out"
            )
        if self.name == "sentencepiece":
            if self.pieces is None:
                raise ValueError(f"the sentencepiece tokenizer needs its model; give that file with {option('pieces')}")
            object.__setattr__(self, "keep_unicode", True)
            if not isinstance(self.pieces, bytes):
                object.__setattr__(self, "pieces", read_pieces(self.pieces))

    def __call__(self, sentence: str) -> list[str]:
        return split_tokens(tokenise_line(self, sentence if self.keep_unicode else composed(sentence)))


def settings_of(tokenizer: Tokenizer) -> dict[str, Any]:
    """As JSON. What is off is left out, so that the file opens in a release that lacks it."""
    settings = {name: value for name, value in asdict(tokenizer).items() if value or name == "lowercase"}
    return settings | ({"pieces": base64.b64encode(settings["pieces"]).decode()} if "pieces" in settings else {})


def tokenizer_of(settings: dict[str, Any]) -> Tokenizer:
    if "pieces" in settings:
        settings = settings | {"pieces": base64.b64decode(settings["pieces"])}
    return Tokenizer(**settings)


def facts_of(tokenizer: Tokenizer) -> dict[str, Any]:
    facts = asdict(tokenizer)
    if pieces := facts.pop("pieces"):
        facts["pieces_sha256"] = hashlib.sha256(pieces).hexdigest()
    return facts


def rules_of(tokenizer: Tokenizer) -> str:
    """Two tokenizers split alike if this is the same."""
    details = {
        "moses": f" for {tokenizer.lang}",
        "sentencepiece": f" with the pieces {facts_of(tokenizer).get('pieces_sha256', '')[:12]}",
    }
    return tokenizer.name + details.get(tokenizer.name, "") + (" in lower case" if tokenizer.lowercase else "")


class TokenizerMemory(NamedTuple):
    """The bytes that a tokenizer takes beyond a plain split, as measured on Linux."""

    here: int = 0
    each_process: int = 0  # If it is not 0, more than one thread means a process for each.


def memory_of(tokenizer: Tokenizer) -> TokenizerMemory:
    if isinstance(tokenizer.pieces, bytes):
        return TokenizerMemory(32 * MIB + 20 * len(tokenizer.pieces))
    return TokenizerMemory(40 * MIB, 64 * MIB) if tokenizer.name == "moses" else TokenizerMemory()


def _prepared(tokenizer: Tokenizer, text: str) -> str:
    """Where the tokens depend on the spelling, composing cannot wait until the model looks them up."""
    only_splits = tokenizer.name == "whitespace" and not tokenizer.lowercase
    return text if only_splits or tokenizer.keep_unicode else composed(text)


def _unwrapped(sentence: str) -> str:
    return _WRAPPING.sub("", sentence) if "s>" in sentence else sentence


def _by_moses(lang: str, lines: list[str]) -> list[str]:
    def tokens_of(line: str) -> Iterator[str]:
        for i, part in enumerate(_split_at_special(" ".join(split_tokens(line)))):
            yield from [part] if i % 2 else moses(lang)(part)

    return [" ".join(tokens_of(line)) for line in lines]


def _by_moses_in_processes(lang: str, lines: list[str], threads: int) -> list[str]:
    count = sum(map(len, lines)) // _JOB_CHARACTERS + 1
    jobs = [lines[i * len(lines) // count : (i + 1) * len(lines) // count] for i in range(count)]
    results = map_in_processes(partial(_by_moses, lang), jobs, min(threads, count // _JOBS_A_PROCESS))
    return [line for result in results for line in result]


def _by_characters(text: str, threads: int) -> str:
    return split_characters(as_utf8(text), threads).decode("utf-8", "surrogatepass")


def tokenise_lines(tokenizer: Tokenizer, lines: list[str], threads: int = 1) -> list[str]:
    """Each one's tokens, with white space between them."""
    if isinstance(tokenizer.pieces, bytes):  # Its pieces depend on the case, and it knows nothing of <s>.
        return split_into_pieces(
            tokenizer.pieces, [line.lower() if tokenizer.lowercase else line for line in lines], threads
        )
    lines = [_unwrapped(_prepared(tokenizer, line)) for line in lines]
    if tokenizer.name == "moses":
        lines = _by_moses_in_processes(tokenizer.lang, lines, threads)
    elif tokenizer.name == "char":
        lines = split_lines(_by_characters("".join(line.replace("\n", " ") + "\n" for line in lines), threads))
    else:
        warn_of_no_break_space("".join(lines))
    # Case goes last, because Moses tells abbreviations by it.
    return [line.lower() for line in lines] if tokenizer.lowercase else lines


def tokenise_line(tokenizer: Tokenizer, sentence: str) -> str:
    return tokenise_lines(tokenizer, [sentence])[0]


def tokenise_block(tokenizer: Tokenizer, lines: str, threads: int = 1, for_training: bool = False) -> bytes:
    """The same for a run of whole lines, as UTF-8. Training keeps <s> and </s>, and does its own warning."""
    is_plain = ">" not in lines or "s>" not in lines
    if tokenizer.name == "whitespace" and (for_training or is_plain):
        if not for_training:
            warn_of_no_break_space(lines)
        return as_utf8(_prepared(tokenizer, lines).lower() if tokenizer.lowercase else lines)
    if tokenizer.name == "char" and is_plain and not tokenizer.lowercase:
        return split_characters(as_utf8(_prepared(tokenizer, lines)), threads)
    return as_utf8("\n".join(tokenise_lines(tokenizer, lines.split("\n"), threads)))
