"""Report how much of a text is copied from a model's training text."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from .._adapting.adapter import FormWatch
from .._adapting.tokenizers import tokenizer_to_use
from .._models.opening import open_text_holder
from .._search.overlap import measure_overlap, report_lines, report_of
from .._search.training_text import text_of
from .._text.tokenizer import tokenise_block
from .._text.tokens import lines_with_text
from .._text.unknown import UnknownWatch
from .._util.checks import thread_count
from .._util.paths import check_redirection, check_standard_input
from .._util.progress import progress_bars
from . import _shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model from `cnlm train`")
    parser.add_argument("text", nargs="?", default="-", metavar="TEXT", help="raw text; default: standard input")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    _shared.add_reader_flags(parser)
    _shared.add_tokenizer_flags(parser.add_argument_group("for a model of tokenised text"), "the model's")
    _shared.add_threads_flag(parser)


def run(args: Namespace) -> None:
    check_redirection([args.model, args.text])
    check_standard_input([args.model, args.text])
    model, threads = open_text_holder(args.model), thread_count(args.threads)
    text, tokenizer = text_of(model), tokenizer_to_use(model, _shared.given_tokenizer(args))
    # Text in another form than the training text's would seem to be new, so it gets the warnings that `score` gives.
    unknown, form = UnknownWatch(model.knows), FormWatch(model, tokenizer)

    def batches() -> Iterator[bytes]:
        with progress_bars() as progress:
            # As in training, each line of a record is a sentence.
            for lines in _shared.reader_from(args).blocks(args.text, progress):
                unknown.add_block(lines, tokenizer)
                form.add(lines_with_text(lines))
                yield tokenise_block(tokenizer, lines, threads)
        unknown.finish()
        form.finish()

    report = report_of(text, measure_overlap(text, batches(), threads))
    print(json.dumps(report) if args.json else "\n".join(report_lines(text, report)))
