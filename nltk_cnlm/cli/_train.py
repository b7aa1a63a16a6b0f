"""Train a model on text with one sentence a line."""

import json
from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any

from .._layouts import LAYOUTS, MOST_TOKENS_FAST_BY_DEFAULT
from .._methods import METHODS, option_value
from .._progress import progress_bars
from .._recipe import Recipe
from .._training import Training
from . import _shared


def _option_names() -> list[str]:
    return list(dict.fromkeys(name for method in METHODS.values() for name in method.options))


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("text", nargs="+", metavar="TEXT", help="training files; - is standard input")
    parser.add_argument("--model", required=True, help="the file to write")
    parser.add_argument("-o", "--order", type=int, help="default: infinite")
    parser.add_argument("--method", choices=list(METHODS), default="expected", help="default: %(default)s")
    parser.add_argument(
        "--layout",
        choices=LAYOUTS,
        help=f"default: fast, if the method has it, up to {MOST_TOKENS_FAST_BY_DEFAULT:,} tokens; else compact",
    )
    parser.add_argument("--dev", metavar="TEXT", help="held-out text to fit the smoothing on")
    parser.add_argument("--keep-blank", action="store_true", help="train on blank lines too, as lmplz does")
    _shared.add_tokenizer_flags(parser)
    _shared.add_reader_flags(parser)
    _shared.add_threads_flag(parser)
    group = parser.add_argument_group("options of the methods", "Lists are written as in JSON.")
    for name in _option_names():
        uses = {key: method.options[name] for key, method in METHODS.items() if name in method.options}
        is_switch = any(isinstance(option.default, bool) for option in uses.values())
        kind: dict[str, Any] = (
            {"action": BooleanOptionalAction} if is_switch else {"type": option_value, "metavar": "X"}
        )
        described = (
            f"{key}: {option.help}" + (f" (default: {json.dumps(option.default)})" if option.default else "")
            for key, option in uses.items()
        )
        group.add_argument(f"--{name.replace('_', '-')}", default=SUPPRESS, help="; ".join(described), **kind)


def run(args: Namespace) -> None:
    options = {name: getattr(args, name) for name in _option_names() if name in args}
    recipe = Recipe(args.method, args.order, options, _shared.tokenizer_from(args), layout=args.layout)
    _shared.check_model_output(args.model, [*args.text, *filter(None, [args.dev])])
    with progress_bars() as progress:
        training = Training(recipe, args.threads, progress)
        training.read(args.text, args.dev, _shared.reader_from(args), args.keep_blank)
        training.finish().save(args.model)
