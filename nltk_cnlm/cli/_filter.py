"""Keep only the n-grams of some words, with the command line of KenLM's filter."""

from argparse import SUPPRESS, ArgumentParser, Namespace

from .._export.programs import filter_words
from .._models.imported import ArpaSettings
from .._models.opening import naming_damage, open_unread
from .._text import replacing
from .._text.encodings import readable_start
from .._text.streams import display_name, read_chunks
from .._text.word_lists import check_word_list
from .._util.paths import check_redirection, check_standard_input
from .._util.progress import progress_bars
from . import _shared

_MODES = ("single", "union")
_LACKING = ("copy", "multiple", "context", "phrase", "raw")
_UNUSED = ("threads:", "batch_size:")
_START_BYTES = 1 << 16  # This much of the words is looked at, to catch swapped inputs.


def configure(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s single|union [arpa] [threads:N] [batch_size:N] model:ARPA|vocab:WORDS OUT"
    parser.epilog = (
        "Of the model and the words, the one that is not named comes on standard input. With single, an n-gram stays "
        "if all its words are given. With union, one line must have them all. Words in angle brackets always stay."
    )
    parser.add_argument("words", nargs="+", help=SUPPRESS)


def _mode(settings: list[str]) -> str:
    """Returns the mode that the words before the two files ask for. As in KenLM, the last one counts."""
    for word in settings:
        if word in _LACKING:
            raise ValueError(f"`{word}` is not supported; use single or union, or KenLM's own filter")
        if word not in (*_MODES, "arpa") and not word.startswith(_UNUSED):
            raise ValueError(f"cannot read {word!r}; write single|union model:ARPA|vocab:WORDS OUT")
    if not (modes := [word for word in settings if word in _MODES]):
        raise ValueError("a mode and two files are needed; write single|union model:ARPA|vocab:WORDS OUT")
    return modes[-1]


def run(args: Namespace) -> None:
    mode = _mode(args.words[:-2])
    named, output = args.words[-2:]
    kind, colon, path = named.partition(":")
    if colon and kind not in ("model", "vocab"):
        raise ValueError(f"cannot tell what {named} is; write model: or vocab: before it")
    model_path, words_path = ("-", path) if kind == "vocab" and colon else (path if colon else named, "-")
    check_standard_input([model_path, words_path])
    if output == "-":
        check_redirection([model_path, words_path])
    else:
        _shared.check_file_output(output, [model_path, words_path], replacing.ARPA)
    with progress_bars() as progress:
        model = open_unread(model_path, ArpaSettings(allows_missing_markers=True, allows_positive_log10=True), progress)
        words = b"".join(read_chunks(words_path))
        check_word_list(readable_start(words[:_START_BYTES]), display_name(words_path))
        with naming_damage(model_path):
            filter_words(model, words.split(b"\n"), mode == "union", output, progress)
