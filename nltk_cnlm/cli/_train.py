"""Train a model on text with one sentence a line."""

import sys
from argparse import ArgumentParser, Namespace

from .._methods.layouts import LAYOUTS, MOST_TOKENS_FAST_BY_DEFAULT
from .._methods.recipe import Recipe
from .._methods.registry import METHODS
from .._text.word_lists import read_word_list
from .._training.training import Training
from .._util.budget import Limits, Needs
from .._util.checks import warn
from .._util.memory import GIB, peak_memory, size_in_bytes, spelt_size
from .._util.paths import check_standard_input
from .._util.progress import progress_bars
from . import _method_flags, _shared


def configure(parser: ArgumentParser) -> None:
    """Adds the arguments of ``cnlm train``, among them every method's options."""
    parser.add_argument("text", nargs="+", metavar="TEXT", help="training files; - is standard input")
    parser.add_argument("--model", required=True, help="the file to write")
    parser.add_argument("-o", "--order", type=int, metavar="N", help="default: infinite")
    parser.add_argument("--method", choices=list(METHODS), default="expected", help="default: %(default)s")
    parser.add_argument(
        "--layout",
        choices=LAYOUTS,
        help=f"default: fast, if the method has it, up to {MOST_TOKENS_FAST_BY_DEFAULT:,} tokens; else compact",
    )
    parser.add_argument("--dev", metavar="TEXT", help="held-out text to fit the smoothing on")
    parser.add_argument("--vocabulary", metavar="FILE", help="the model's words; any others become <unk>")
    parser.add_argument("--keep-blank", action="store_true", help="train on blank lines too, as lmplz does")
    _shared.add_tokenizer_flags(parser)
    _shared.add_reader_flags(parser)
    _shared.add_threads_flag(parser)
    _shared.add_memory_flags(parser)
    _shared.add_cluster_flags(parser)
    _method_flags.add_to(parser)


def run(args: Namespace) -> None:
    """Checks the output's path, trains a model on the text, and saves it."""
    recipe = Recipe(
        args.method, args.order, _method_flags.given(args), _shared.tokenizer_from(args), layout=args.layout
    )
    _shared.check_file_output(args.model, [*args.text, *filter(None, [args.dev, args.vocabulary, args.pieces])])
    check_standard_input([*set(args.text), args.vocabulary, args.dev])
    words = None if args.vocabulary is None else read_word_list(args.vocabulary, args.encoding, recipe.tokenizer)
    limits = Limits(args.memory, args.temp_dir, args.workers, args.scheduler)

    def announce(needs: Needs) -> None:
        """Prints the memory that a method that works in memory will need, if the user is likely to care."""
        if not METHODS[args.method].takes_large_text and (progress or args.memory or needs.whole_memory > GIB):
            print(f"cnlm: {args.method} needs about {spelt_size(needs.whole_memory)} of memory", file=sys.stderr)

    with progress_bars() as progress, Training(recipe, args.threads, progress, limits) as training:
        training.read(args.text, args.dev, _shared.reader_from(args), args.keep_blank)
        if words is not None:
            training.fix_vocabulary(words)
        trained = training.finish(announce)
    trained.save(args.model)
    # For a method that works in memory, the need depends on the text's repeats, so the estimate can be too low.
    # Tell the user if the run went over --memory.
    is_estimated = args.memory is not None and not METHODS[args.method].takes_large_text and args.dev is None
    if is_estimated and (peak := peak_memory()) > size_in_bytes("memory", args.memory):
        warn(f"training took {spelt_size(peak)}, which is more than --memory; allow that much for such text")
