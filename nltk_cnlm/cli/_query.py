"""Score tokenised text from standard input, with the flags and the output of KenLM's query."""

import codecs
import operator
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace

from .. import _core
from .._models.imported import ImportedModel
from .._models.model import OpenModel
from .._models.opening import open_file
from .._models.scores import Summary, perplexity
from .._text.reader import Reader
from .._text.tokens import as_utf8
from .._text.unknown import UnknownWatch
from .._util.checks import thread_count
from .._util.paths import check_redirection
from . import _shared

_LEVELS = {
    "word": {"word"},
    "sentence": {"sentence"},
    "summary": {"summary"},
    "0": {"summary"},
    "1": {"sentence", "summary"},
    "2": {"word", "sentence", "summary"},
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="ours, ARPA or a KenLM binary")
    parser.add_argument("text", nargs="?", default="-", metavar="TEXT", help="default: standard input")
    parser.add_argument("-v", action="append", choices=list(_LEVELS), help="what to print; repeatable; default: all")
    parser.add_argument("-n", action="store_true", help="do not wrap each line in <s> and </s>")
    parser.add_argument("-b", action="store_true", help="no effect: output is never held back")
    parser.add_argument("-l", choices=["lazy", "populate", "read", "parallel"], help="no effect: models are mapped")
    _shared.add_reader_flags(parser)
    _shared.add_threads_flag(parser)


def _reader_and_encoder(args: Namespace, model: OpenModel) -> tuple[Reader, Callable[[str], bytes]]:
    """Returns how to read the text, and how to turn it into the bytes of the model's words."""
    reader = _shared.reader_from(args)
    if isinstance(model, ImportedModel):
        if args.encoding and not codecs.lookup(args.encoding).name.startswith("utf"):
            return reader, model.encoder_for(args.encoding)
        if args.field is None and model.may_have_foreign_words:
            return replace(reader, errors="surrogateescape"), lambda text: text.encode(errors="surrogateescape")
    return reader, as_utf8


def run(args: Namespace) -> None:
    shown: set[str] = set()
    for level in args.v or ["2"]:
        shown = _LEVELS[level] if level.isdigit() else shown | _LEVELS[level]
    check_redirection([args.model, args.text])
    model, threads = open_file(args.model), thread_count(args.threads)
    reader, encode = _reader_and_encoder(args, model)
    watch = UnknownWatch(lambda word: model.knows(word) or (not word.isascii() and model.scorer.knows(encode(word))))
    total = Summary(0, 0, 0, 0)
    for block in reader.batches(args.text):
        watch.add_block(block)
        lines = encode(block)
        if shown == {"summary"}:
            part = model.summary(lines, not args.n, threads)
        else:
            scores = model.token_scores(lines, not args.n, threads)
            part = scores.summary()
            sys.stdout.buffer.write(_core.query_text(lines, scores, "word" in shown, "sentence" in shown))
            sys.stdout.flush()
        total = Summary(*map(operator.add, total, part))
    watch.finish()
    if "summary" in shown:
        known = (total.log10 - total.unknown_log10, total.tokens - total.unknown)
        print(f"Perplexity including OOVs:\t{perplexity(total.log10, total.tokens)}")
        print(f"Perplexity excluding OOVs:\t{perplexity(*known)}")
        print(f"OOVs:\t{total.unknown}\nTokens:\t{total.tokens}")
