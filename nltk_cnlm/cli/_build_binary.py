"""Write ARPA as one of KenLM's binaries, with the flags of its build_binary."""

import getopt
from argparse import SUPPRESS, ArgumentParser, Namespace
from itertools import chain
from pathlib import Path

from .. import _core
from .._export.export import ALL_POINTER_BITS, LEAST_BITS, MOST_BITS
from .._export.programs import build_binary, counts_in
from .._models.imported import ArpaSettings
from .._models.opening import naming_damage, open_unread
from .._text import replacing
from .._util.checks import real_number, whole_number
from .._util.progress import progress_bars
from . import _shared

_UNUSED = "wTmt"
_LEAST_SLOTS_AN_ENTRY, _MOST_SLOTS_AN_ENTRY = 1.000001, 1000  # The least is still above 1 as a float.
_USUAL_BITS = 8


def prepared(arguments: list[str]) -> list[str]:
    """Joins each flag to its value. KenLM reads flags with getopt, so a value may begin with -, as in `-T -s`."""
    with_values = "".join(f"{flag}:" for flag in "upqbaSr" + _UNUSED)
    try:
        flags, names = getopt.gnu_getopt(arguments, with_values + "sivh")
    except getopt.GetoptError:
        return arguments  # The command's own parser will say what is wrong.
    joined = ([flag, value] if flag[1] + ":" in with_values and not value else [flag + value] for flag, value in flags)
    return [*chain.from_iterable(joined), *(f"./{name}" if name[:1] == "-" != name else name for name in names)]


def configure(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s [FLAGS] [probing|trie] ARPA [OUT]"
    parser.epilog = "The default structure is probing. Without OUT, the size of each is printed."
    parser.add_argument("names", nargs="+", help=SUPPRESS)
    parser.add_argument("-u", type=float, default=-100, metavar="LOG10", help="for <unk>, if ARPA lacks it")
    parser.add_argument("-s", action="store_true", help="take a missing <s> or </s> for the unknown word")
    parser.add_argument("-i", action="store_true", help="read any positive log10 probability as 0")
    parser.add_argument("-v", action="store_true", help="leave out the list of words")
    parser.add_argument("-p", type=float, default=1.5, metavar="X", help="probing: slots for each entry; default: 1.5")
    parser.add_argument("-q", type=int, metavar="BITS", help="trie: quantise the weights to so many bits")
    parser.add_argument("-b", type=int, metavar="BITS", help="trie: the bits of a backoff weight; default: as -q")
    parser.add_argument("-a", type=int, metavar="BITS", help="trie: move up to so many bits of a pointer to an array")
    parser.add_argument("-S", metavar="SIZE", help="warn if it takes more memory than this, such as 4G or 80%%")
    parser.add_argument("-r", help=SUPPRESS)
    unused = parser.add_argument_group("accepted, with no effect")
    for flag in _UNUSED:
        unused.add_argument(f"-{flag}", metavar="X")


def _settings(args: Namespace, is_trie: bool, bits: int | None, pointer_bits: int | None) -> _core.BinarySettings:
    """Returns the settings of one structure. ``bits`` and ``pointer_bits`` are the values of -q and -a."""
    if not _LEAST_SLOTS_AN_ENTRY <= args.p <= _MOST_SLOTS_AN_ENTRY:
        raise ValueError(f"-p must be above 1 and at most {_MOST_SLOTS_AN_ENTRY}, not {args.p:g}")
    if bits is not None and not is_trie:
        raise ValueError("-q asks for quantisation, which only a trie has; write trie before the ARPA file")
    backoff_flag, backoff_bits = ("-q", bits) if args.b is None else ("-b", args.b)
    return _core.BinarySettings(
        is_trie,
        slots_an_entry=args.p,
        probability_bits=0 if bits is None else whole_number("-q", bits, 1, MOST_BITS),
        backoff_bits=0 if bits is None else whole_number(backoff_flag, backoff_bits, LEAST_BITS, MOST_BITS),
        high_pointer_bits=None if pointer_bits is None else min(whole_number("-a", pointer_bits, 0), ALL_POINTER_BITS),
        has_words=not args.v,
    )


def _print_sizes(args: Namespace, counts: list[int]) -> None:
    bits, pointer_bits = args.q or _USUAL_BITS, ALL_POINTER_BITS if args.a is None else args.a
    quantised = f"-q {bits} -b {args.b or bits}"
    for flags, settings in {
        f"-p {args.p:g} probing": _settings(args, False, None, None),
        "trie": _settings(args, True, None, None),
        f"-a {pointer_bits} trie": _settings(args, True, None, pointer_bits),
        f"{quantised} trie": _settings(args, True, bits, None),
        f"{quantised} -a {pointer_bits} trie": _settings(args, True, bits, pointer_bits),
    }.items():
        print(f"{settings.size(counts) / 1e6:10.1f} MB  {flags}")


def run(args: Namespace) -> None:
    if args.r is not None:
        raise ValueError("-r asks for rest costs, which are not written here; leave it out, or use KenLM's own")
    if args.b is not None and args.q is None:
        raise ValueError("-b needs -q, since the backoff weights alone cannot be quantised; add -q")
    names = args.names[1:] if len(args.names) > 1 and args.names[0] in ("probing", "trie") else args.names
    if len(args.names) == 2 and Path(args.names[0]).exists():
        names = args.names
    if len(names) > 2:
        raise ValueError(f"cannot read {' '.join(names)}; write [probing|trie] ARPA OUT")
    arpa, *output = names
    reading = ArpaSettings(real_number("-u", args.u, -1e30, 0), args.s, args.i)
    if not output:
        model = open_unread(arpa, reading)
        with naming_damage(arpa):
            _print_sizes(args, counts_in(model))
        return
    settings = _settings(args, names != args.names and args.names[0] == "trie", args.q, args.a)
    _shared.check_file_output(output[0], [arpa], replacing.BINARY)
    with progress_bars() as progress:
        model = open_unread(arpa, reading, progress)
        with naming_damage(arpa):
            build_binary(model, output[0], settings, _shared.kenlm_limits(args.S, None), progress)
