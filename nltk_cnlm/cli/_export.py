"""Write a model as ARPA, for decoders that link KenLM."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from .._export.export import export_arpa
from .._export.loss import Loss, measure_loss
from .._models.mixture import Mixture
from .._models.opening import open_file, open_trained
from .._models.refusals import Ability
from .._text.tokenizer import tokenise_block
from .._util.budget import Limits
from .._util.checks import thread_count, warn
from .._util.output import descriptor_named
from .._util.paths import check_output, check_redirection
from . import _shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "arpa", metavar="ARPA", help="compressed if it ends in .gz, .bz2, .xz or .zst; - is standard output"
    )
    parser.add_argument("-o", "--order", type=int, help="estimate again at this order; an infinite model needs it")
    pruning = parser.add_mutually_exclusive_group()
    pruning.add_argument(
        "--prune", nargs="+", metavar="N", help="as in lmplz: for each order, the greatest count to drop"
    )
    pruning.add_argument("--max-ngrams", type=int, metavar="N", help="keep the N n-grams that matter most")
    parser.add_argument("--dev", metavar="TEXT", help="print its perplexity under the model and under the ARPA file")
    _shared.add_reader_flags(parser)
    _shared.add_memory_flags(parser)


def _print_loss(loss: Loss) -> None:
    print(
        f"perplexity on the {loss.known_tokens:,} of {loss.tokens:,} dev tokens that both know: "
        f"{loss.before:.2f} as it was, {loss.after:.2f} as ARPA ({loss.after / loss.before - 1:+.1%})"
    )
    if loss.pruned_tokens:
        print(f"this flatters the ARPA file, since it leaves out {loss.pruned_tokens:,} tokens whose words were pruned")


def run(args: Namespace) -> None:
    model = open_trained(args.model, Ability.EXPORT)
    if args.arpa == "-":
        check_redirection([args.model])
    else:
        check_output(args.arpa, [args.model, *filter(None, [args.dev])])
    dev, limits = [], Limits(args.memory, args.temp_dir)
    if args.dev is not None:
        limits.refuse_memory_limit("reading the ARPA file back for --dev")
        is_stream = args.arpa == "-" or descriptor_named(args.arpa) is not None
        if is_stream or (Path(args.arpa).exists() and not Path(args.arpa).is_file()):
            raise ValueError("--dev reads the ARPA file back; write it to a file")
        blocks = _shared.reader_from(args).blocks(args.dev)
        dev = [tokenise_block(model.tokenizer, block, thread_count(None)) for block in blocks]
        if not any(map(bytes.strip, dev)):
            raise ValueError("the dev text has no words; give at least one sentence, or leave it out")
    export_arpa(model, args.arpa, args.order, args.prune, args.max_ngrams, limits)
    if dev:
        _print_loss(measure_loss(model, open_file(args.arpa), b"".join(dev)))
    elif isinstance(model, Mixture):
        warn(
            "ARPA has a mixture's exact probabilities only for the n-grams that it lists; --dev TEXT measures the loss"
        )
