"""Defines the public ``Tokenizer``, which records how a model's text is split, and the functions that apply it.

The rules themselves are in ``splitters``. What they all share is here: Unicode, case, and <s> and </s>.
"""

import base64
import hashlib
import os
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from .._core import composed
from .._util.caller import option
from .._util.output import StrPath
from .splitters import SPLITTERS
from .splitters.splitter import Splitter, Unit
from .tokens import BEGIN, END, as_utf8, split_tokens

_MOST_MODEL_BYTES = 1 << 28  # No more than this is read of a file that is given as `pieces`.
_WRAPPING = re.compile(rf"^\s*(?:{BEGIN}(?:\s+|$))+|(?:(?<!\S){END}\s*)+$")


@dataclass(frozen=True)
class Tokenizer:
    """The rules by which a model's raw text is split into tokens. Call it on a sentence to get the list of tokens.

    Args:
        name: ``"whitespace"`` suits text that is already tokenised, and ``"moses"`` raw text. ``"char"`` makes each
            character a token. ``"sentencepiece"`` and ``"huggingface"`` make subwords, and need ``pieces``.
        lang: The language for ``moses``, as a code such as ``"de"``.
        lowercase: Whether to put the tokens in lower case.
        keep_unicode: Whether to leave accents as they are written. Otherwise they are composed, to Unicode's NFC.
        pieces: The path or the bytes of a SentencePiece model, or of Hugging Face's tokenizer.json.

    Raises:
        ValueError: The name or the language is not valid, or ``pieces`` is missing, unusable or not wanted.
        ImportError: The extra for ``sentencepiece`` or ``huggingface`` is not installed.

    Examples:
        >>> from nltk_cnlm import Tokenizer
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
        if not isinstance(self.name, str) or self.name not in SPLITTERS:
            raise ValueError(f"unknown tokenizer {self.name!r}; choose from {', '.join(SPLITTERS)}")
        if not isinstance(self.lang, str) or not re.fullmatch("[a-z]{2,3}", self.lang):
            raise ValueError(f"the language must be a lower-case code such as en or de, not {self.lang!r}")
        if not SPLITTERS[self.name].has_model:
            if self.pieces is not None:
                users = [name for name, each in SPLITTERS.items() if each.has_model]
                raise ValueError(
                    f"pieces are for the {' or '.join(users)} tokenizer; "
                    f"add {' or '.join(option('tokenizer', name) for name in users)}, or leave them out"
                )
            return
        if self.pieces is None:
            raise ValueError(f"the {self.name} tokenizer needs its model; give that file with {option('pieces')}")
        object.__setattr__(self, "keep_unicode", True)
        if not isinstance(self.pieces, bytes):
            self._read_model(os.fsdecode(self.pieces))

    def _read_model(self, path: str) -> None:
        """Replaces the path in ``pieces`` with the file's bytes. Raises ValueError if they are not a usable model."""
        if Path(path).is_dir():
            raise ValueError(f"{path} is a folder; give the {SPLITTERS[self.name].model_file} itself")
        with Path(path).open("rb") as file:
            object.__setattr__(self, "pieces", file.read(_MOST_MODEL_BYTES))
        try:
            splitter_of(self).check_model()
        except ValueError as error:
            raise ValueError(f"{path} is {error}") from None

    def __call__(self, sentence: str) -> list[str]:
        return split_tokens(tokenise_line(self, sentence if self.keep_unicode else composed(sentence)))


def splitter_of(tokenizer: Tokenizer) -> Splitter:
    """Returns the ``Splitter`` that holds a tokenizer's rules."""
    return SPLITTERS[tokenizer.name](tokenizer.lang, tokenizer.pieces if isinstance(tokenizer.pieces, bytes) else b"")


def settings_of(tokenizer: Tokenizer) -> dict[str, Any]:
    """Returns a tokenizer's settings in the form that a model file's JSON stores.

    A setting that is off, other than ``lowercase``, is left out, so that a release that lacks it can read the file.
    """
    settings = {name: value for name, value in asdict(tokenizer).items() if value or name == "lowercase"}
    return settings | ({"pieces": base64.b64encode(settings["pieces"]).decode()} if "pieces" in settings else {})


def tokenizer_of(settings: dict[str, Any]) -> Tokenizer:
    """Rebuilds a tokenizer from the settings that ``settings_of`` returned."""
    if "pieces" in settings:
        settings = settings | {"pieces": base64.b64decode(settings["pieces"])}
    return Tokenizer(**settings)


def facts_of(tokenizer: Tokenizer) -> dict[str, Any]:
    """Returns what ``cnlm info`` shows of a tokenizer."""
    facts = asdict(tokenizer)
    if pieces := facts.pop("pieces"):
        facts["pieces_sha256"] = hashlib.sha256(pieces).hexdigest()
    return facts


def rules_of(tokenizer: Tokenizer) -> str:
    """Describes a tokenizer for a message. Two tokenizers with the same description split alike."""
    return tokenizer.name + splitter_of(tokenizer).details + (" in lower case" if tokenizer.lowercase else "")


def _prepared(tokenizer: Tokenizer, splitter: Splitter, text: str) -> str:
    """Returns text with its accents composed (NFC), if the tokenizer composes and its tokens could depend on that.

    For a plain split at white space, composing can wait until the model looks a token up.
    """
    only_splits = splitter.unit is Unit.GIVEN and not tokenizer.lowercase
    return text if only_splits or tokenizer.keep_unicode else composed(text)


def _unwrapped(sentence: str) -> str:
    """Removes any <s> from the start of a sentence, and any </s> from its end."""
    return _WRAPPING.sub("", sentence) if "s>" in sentence else sentence


def tokenise_lines(tokenizer: Tokenizer, lines: list[str], threads: int = 1) -> list[str]:
    """Returns for each line of raw text its tokens, with white space between them, and no <s> or </s> at its ends."""
    splitter = splitter_of(tokenizer)
    if splitter.has_model:
        return splitter.split([line.lower() for line in lines] if tokenizer.lowercase else lines, threads)
    lines = [_unwrapped(_prepared(tokenizer, splitter, line)) for line in lines]
    splitter.check_text("".join(lines))
    lines = splitter.split(lines, threads)
    # Lower-casing comes last, because Moses tells abbreviations by their case.
    return [line.lower() for line in lines] if tokenizer.lowercase else lines


def tokenise_line(tokenizer: Tokenizer, sentence: str) -> str:
    """Returns the tokens of one raw sentence, with white space between them, and no <s> or </s> at its ends."""
    return tokenise_lines(tokenizer, [sentence])[0]


def tokenise_block(tokenizer: Tokenizer, block: str, threads: int = 1, for_training: bool = False) -> bytes:
    """Tokenises a run of whole lines as ``tokenise_lines`` does, and returns them in UTF-8, line for line.

    With ``for_training``, <s> and </s> may be left in, since training takes them for the bounds of sentences, and the
    caller must call the splitter's ``check_text`` itself.
    """
    splitter = splitter_of(tokenizer)
    only_splits, has_marks = splitter.unit is Unit.GIVEN, ">" in block and "s>" in block
    # The whole block can be split at once, unless marks must come off each line or lower-casing must follow the split.
    if (only_splits and for_training) or (not has_marks and (only_splits or not tokenizer.lowercase)):
        if not for_training:
            splitter.check_text(block)
        prepared = _prepared(tokenizer, splitter, block)
        if (tokens := splitter.split_block(prepared.lower() if tokenizer.lowercase else prepared, threads)) is not None:
            return tokens
    return as_utf8("\n".join(tokenise_lines(tokenizer, block.split("\n"), threads)))
