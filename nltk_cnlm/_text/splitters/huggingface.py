"""Splits text into the subwords of a Hugging Face tokenizer.json, through the tokenizers library.

The library's interface changed in version 1, which needs Python 3.11, so both interfaces are supported. Tokens are
looked up by their ids, because earlier versions report a Unigram model's unknown token as the text that it covers.
"""

import json
from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import groupby
from typing import Any

from ..._util.caller import option
from ..._util.checks import import_extra
from ..._util.memory import MIB
from ..._util.processes import map_in_processes
from ..file_kinds import FileKind, kind_of_bytes
from ..tokens import BEGIN, BYTE_LEVEL_SPACE, END, without_surrogates
from .splitter import Memory, Splitter, Unit

# A model's word cannot be empty, be a bound of the sentence, or contain ASCII white space, and in KenLM's binaries NUL
# ends a word. Such tokens get these spellings, in which a character is replaced by its symbol in Unicode.
_RESPELT = {"": "‹›", BEGIN: "‹s›", END: "‹/s›"}
_SYMBOLS = str.maketrans("\0\t\n\v\f\r ", "␀␉␊␋␌␍␠")
# The memory that the library takes, and how many times its file's size a tokenizer takes at the peak of loading.
_BYTES_OF_LIBRARY, _GROWTH_OF_LOADED_MODEL = 32 * MIB, 50
_BYTES_OF_PROCESS = 64 * MIB  # The memory of a worker process before it loads the library.
# Before version 1, the library takes about a tenth of a second for this many characters. Less is not worth a process.
_FEWEST_CHARACTERS_A_PROCESS = 200_000
_MOST_CHARACTERS_OF_REASON = 200  # The library's own errors are cut to this length, since they can quote the file.


def _settings(model: bytes) -> dict[str, Any]:
    """Parses a tokenizer.json, and switches off its truncation, padding and BPE dropout.

    Raises ValueError for any other file, with a message that says what the file is if that can be told.
    """
    if kind_of_bytes(model) is FileKind.PIECES:
        raise ValueError(f"a SentencePiece model, not a tokenizer.json; use {option('tokenizer', 'sentencepiece')}")
    try:
        settings = json.loads(model)
    except (ValueError, RecursionError):
        raise ValueError("not a Hugging Face tokenizer.json: it is not valid JSON") from None
    if not isinstance(settings, dict) or not isinstance(settings.get("model"), dict):
        raise ValueError(
            "not a Hugging Face tokenizer.json; give the file of that name, not vocab.json or tokenizer_config.json"
        )
    if "dropout" in settings["model"]:
        settings["model"]["dropout"] = None
    return settings | {"truncation": None, "padding": None}


def _reason(error: BaseException) -> str:
    """Returns the message of an error from the library as one short line."""
    return " ".join(str(error).split())[:_MOST_CHARACTERS_OF_REASON]


def _spellings(vocabulary: dict[str, int]) -> dict[int, str]:
    """Returns the word that stands for each id of a vocabulary. It is the library's token, if that can be a word.

    A new spelling that another token already has gets primes added, so that different tokens stay different.
    Saved models hold these words, so the rules must not change.
    """
    spellings: dict[int, str] = {}
    taken: set[str] = set()
    for token, number in sorted(vocabulary.items()):
        if (word := _RESPELT.get(token) or token.translate(_SYMBOLS)) == token:
            word = token  # Keeping the same string saves memory.
        else:
            while word in vocabulary or word in taken:
                word += "′"
            taken.add(word)
        spellings[number] = word
    return spellings


class _Loaded:
    """A tokenizer that the library has loaded, with the word for each of its ids. Threads may share it."""

    def __init__(self, model: bytes) -> None:
        """Loads the bytes of a tokenizer.json. Raises ValueError if they cannot be used."""
        settings = _settings(model)
        library = import_extra("tokenizers", "huggingface", "the huggingface tokenizer")
        self.is_compiled = hasattr(library.Tokenizer, "compile")  # This is true from version 1 of the library.
        if not self.is_compiled and settings.get("version") == "2.0":
            raise ValueError(f"in a format that needs tokenizers 1.0 or later, not {library.__version__}; upgrade it")
        try:
            tokenizer = library.Tokenizer.from_str(json.dumps(settings))
            self.tokenizer = tokenizer.compile() if self.is_compiled else tokenizer
        except (KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # A panic in Rust is not an Exception.
            raise ValueError(
                f"not a tokenizer.json that tokenizers {library.__version__} can read: {_reason(error)}"
            ) from None
        self.words = _spellings(self.tokenizer.get_vocab())
        self.ids = {word: number for number, word in self.words.items()}

    def decoded(self, words: Sequence[str]) -> str:
        """Returns the text that the library's decoder makes of words, all of which must be in ``ids``."""
        return str(self.tokenizer.decode([self.ids[word] for word in words], skip_special_tokens=False))


_load = lru_cache(maxsize=4)(_Loaded)


def _split_here(model: bytes, lines: list[str]) -> list[str]:
    """Tokenises lines in this process, and returns each with spaces between its tokens.

    The lines go to the library one by one. Its batches would run on a pool of threads that is shared by the whole
    process, and before version 1 a later fork would then print a warning.
    """
    loaded = _load(model)
    encode, word_of = partial(loaded.tokenizer.encode, add_special_tokens=False), loaded.words.__getitem__
    try:
        return [" ".join(map(word_of, encode(without_surrogates(line)).ids)) if line else "" for line in lines]
    except MemoryError:
        raise
    except Exception as error:  # The library raises a bare Exception, as when it needs an unknown token and has none.
        raise ValueError(f"the huggingface tokenizer cannot split the text: {_reason(error)}") from None


class HuggingFaceSplitter(Splitter):
    """Splits text into the tokens of the tokenizer.json whose bytes are ``model``.

    Before version 1 the library is slow and holds the GIL, so processes share a long text.
    """

    unit = Unit.SUBWORDS
    has_model = True
    model_file = "tokenizer.json"
    has_closed_vocabulary = True

    def split(self, lines: list[str], threads: int) -> list[str]:
        count = min(threads, sum(map(len, lines)) // _FEWEST_CHARACTERS_A_PROCESS)
        if count < 2 or _load(self.model).is_compiled:
            return _split_here(self.model, lines)
        jobs = [lines[i * len(lines) // count : (i + 1) * len(lines) // count] for i in range(count)]
        return [line for done in map_in_processes(partial(_split_here, self.model), jobs, count) for line in done]

    def join(self, tokens: Sequence[str]) -> str:
        """Joins tokens by the library's decoder. A token that the library lacks, such as <UNK>, stands as a word."""
        loaded = _load(self.model)
        runs = groupby(tokens, loaded.ids.__contains__)
        parts = [loaded.decoded(list(run)) if is_known else " ".join(run) for is_known, run in runs]
        return parts[0] if len(parts) == 1 else " ".join(part.strip(" ") for part in parts)

    def can_make(self, token: str) -> bool:
        return token in _load(self.model).ids

    def are_byte_level_pieces(self, tokens: Sequence[str]) -> bool:
        # The mark of a space is also a letter of Maltese, so every token must be a piece, and the decoder must take the
        # mark for a space.
        marked = next((token for token in tokens if token.startswith(BYTE_LEVEL_SPACE)), None)
        return marked is not None and all(map(self.can_make, tokens)) and BYTE_LEVEL_SPACE not in self.join([marked])

    @property
    def memory(self) -> Memory:
        here = _BYTES_OF_LIBRARY + _GROWTH_OF_LOADED_MODEL * len(self.model)
        return Memory(here, 0 if _load(self.model).is_compiled else _BYTES_OF_PROCESS + here)

    def check_model(self) -> None:
        _load(self.model)
