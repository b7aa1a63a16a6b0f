"""Write a model as ARPA or as a KenLM binary, pruned or whole, for decoders that link KenLM."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from .._export.export import FORMATS, Export
from .._export.loss import Loss, measure_loss
from .._models.imported import ArpaSettings
from .._models.mixture import Mixture
from .._models.model import OpenModel
from .._models.opening import naming_damage, open_file, open_source, open_unread
from .._text.tokenizer import tokenise_block
from .._util.budget import Limits
from .._util.checks import thread_count, warn
from .._util.output import descriptor_named
from .._util.paths import check_output, check_redirection, check_standard_input
from .._util.progress import progress_bars
from . import _shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="ours, ARPA or a KenLM binary")
    parser.add_argument(
        "out", metavar="OUT", help="ARPA is compressed if this ends in .gz, .bz2, .xz or .zst; - is standard output"
    )
    parser.add_argument("--format", choices=FORMATS, help="default: arpa, or trie with --quantize")
    parser.add_argument("--quantize", type=int, metavar="BITS", help="the bits of a trie's weights, such as 8")
    parser.add_argument("-o", "--order", type=int, help="estimate again at this order; an infinite model needs it")
    pruning = parser.add_mutually_exclusive_group()
    pruning.add_argument(
        "--prune", nargs="+", metavar="N", help="as in lmplz: for each order, the greatest count to drop"
    )
    pruning.add_argument("--max-ngrams", type=int, metavar="N", help="keep the N n-grams that matter most")
    parser.add_argument("--vocabulary", metavar="FILE", help="keep only the n-grams of the words that it lists")
    parser.add_argument("--dev", metavar="TEXT", help="print its perplexity under the model and under the new file")
    _shared.add_reader_flags(parser)
    _shared.add_memory_flags(parser)


def _print_loss(loss: Loss, is_arpa: bool) -> None:
    kind, file = ("ARPA", "ARPA file") if is_arpa else ("a binary", "binary")
    print(
        f"perplexity on the {loss.known_tokens:,} of {loss.tokens:,} dev tokens that both know: "
        f"{loss.before:.2f} as it was, {loss.after:.2f} as {kind} ({loss.after / loss.before - 1:+.1%})"
    )
    if loss.pruned_tokens:
        print(f"this flatters the {file}, since it leaves out {loss.pruned_tokens:,} tokens whose words were pruned")


def _dev_lines(args: Namespace, model: OpenModel) -> bytes:
    blocks = _shared.reader_from(args).blocks(args.dev)
    lines = b"".join(tokenise_block(model.tokenizer, block, thread_count(None)) for block in blocks)
    if not lines.strip():
        raise ValueError("the dev text has no words; give at least one sentence, or leave it out")
    return lines


def run(args: Namespace) -> None:
    inputs = [args.model, *filter(None, [args.dev, args.vocabulary])]
    check_standard_input(inputs)
    if args.out == "-":
        check_redirection(inputs)
    else:
        check_output(args.out, inputs)
    limits = Limits(args.memory, args.temp_dir)
    choices = args.order, args.format, args.quantize, args.prune, args.max_ngrams, args.vocabulary, args.encoding
    export = Export(*choices, limits)
    if args.dev is None:
        with progress_bars() as progress:
            model = open_unread(args.model, progress=progress)
            with naming_damage(args.model):
                export.run(model, args.out, progress)
        if isinstance(model, Mixture):
            warn(
                "an export has a mixture's exact probabilities only for the n-grams that it lists; "
                "--dev TEXT measures the loss"
            )
        return

    limits.refuse_memory_limit("reading the new file back for --dev")
    is_stream = args.out == "-" or descriptor_named(args.out) is not None
    if is_stream or (Path(args.out).exists() and not Path(args.out).is_file()):
        raise ValueError("--dev reads the new file back; write it to a file")
    with progress_bars() as progress:
        model = open_source(args.model, ArpaSettings(lists_ngrams=True), progress)
        dev = _dev_lines(args, model)
        with naming_damage(args.model):
            export.run(model, args.out, progress)
    _print_loss(measure_loss(model, open_file(args.out), dev), args.format in (None, "arpa") and not args.quantize)
