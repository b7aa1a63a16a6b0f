"""Save ARPA as a mapped model of ours, with the flags of KenLM's build_binary."""

import getopt
import sys
from argparse import SUPPRESS, ArgumentParser, Namespace
from itertools import chain
from pathlib import Path

from .._models.imported import ArpaSettings
from .._models.opening import open_source
from .._models.refusals import Ability, refusal
from .._text import replacing
from .._util.checks import real_number
from .._util.progress import progress_bars
from . import _shared

_LACKING = {"q": "quantisation", "b": "quantisation", "r": "rest costs"}
_UNUSED = "apwSTmt"


def prepared(arguments: list[str]) -> list[str]:
    """Joins each flag to its value. KenLM reads flags with getopt, so a value may begin with -, as in `-T -s`."""
    with_values = "".join(f"{flag}:" for flag in ("u", *_UNUSED, *_LACKING))
    try:
        flags, names = getopt.gnu_getopt(arguments, with_values + "sivh")
    except getopt.GetoptError:
        return arguments  # The command's own parser will say what is wrong.
    joined = ([flag, value] if flag[1] + ":" in with_values and not value else [flag + value] for flag, value in flags)
    return [*chain.from_iterable(joined), *(f"./{name}" if name[:1] == "-" != name else name for name in names)]


def configure(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s [FLAGS] [probing|trie] ARPA [OUT]"
    parser.epilog = "Both structures give the same file, which KenLM cannot open. Without OUT, its size is printed."
    parser.add_argument("names", nargs="+", help=SUPPRESS)
    parser.add_argument("-u", type=float, default=-100, metavar="LOG10", help="for <unk>, if ARPA lacks it")
    parser.add_argument("-s", action="store_true", help="take a missing <s> or </s> for the unknown word")
    parser.add_argument("-i", action="store_true", help="read any positive log10 probability as 0")
    parser.add_argument("-v", action="store_true", help="leave out the list of words")
    unused = parser.add_argument_group("accepted, with no effect")
    for flag in _UNUSED:
        unused.add_argument(f"-{flag}", metavar="X")
    for flag in _LACKING:
        parser.add_argument(f"-{flag}", help=SUPPRESS)


def run(args: Namespace) -> None:
    for flag, feature in _LACKING.items():
        if getattr(args, flag) is not None:
            raise ValueError(f"-{flag} asks for {feature}, which our format lacks; leave it out, or use KenLM's own")
    names = args.names[1:] if len(args.names) > 1 and args.names[0] in ("probing", "trie") else args.names
    if len(args.names) == 2 and Path(args.names[0]).exists():
        names = args.names
    if len(names) > 2:
        raise ValueError(f"cannot read {' '.join(names)}; write [probing|trie] ARPA OUT")
    arpa, *output = names
    settings = ArpaSettings(real_number("-u", args.u, -1e30, 0), args.s, args.i, not args.v)
    if output:
        _shared.check_file_output(output[0], [arpa], replacing.BINARY)
    with progress_bars() as progress:
        model = open_source(arpa, settings, progress)
    if model.file is None:
        raise refusal(Ability.SAVE)
    if not output:
        print(f"In nltk-cnlm's format, this model takes {memoryview(model.file).nbytes / 1e6:.1f} MB.")
        return
    model.save(output[0], replacing.BINARY)
    print(f"Wrote {output[0]} in nltk-cnlm's format, which nltk_cnlm.kenlm opens and KenLM does not.", file=sys.stderr)
