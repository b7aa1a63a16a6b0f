"""Sample sentences from a model."""

import random
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._models.opening import open_model
from .._text.tokenizer import splitter_of, tokenise_line
from .._text.tokens import BEGIN, END, split_tokens
from .._util.checks import whole_number

if TYPE_CHECKING:
    from .._nltk.base import SentenceModel


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("-n", "--sentences", type=int, default=5, metavar="N", help="default: %(default)s")
    parser.add_argument("--prompt", default="", help="raw text that begins each sentence")
    parser.add_argument("--max-tokens", type=int, default=200, metavar="N", help="to add; default: %(default)s")
    parser.add_argument("--seed", type=int, help="makes the output repeatable")


def sample_sentence(model: "SentenceModel", prompt: Sequence[str], max_tokens: int, generator: random.Random) -> str:
    tokens = list(prompt)
    while len(tokens) < len(prompt) + max_tokens and (word := model.generate(1, [BEGIN, *tokens], generator)) != END:
        tokens.append(str(word))
    return splitter_of(open_model(model).tokenizer).join(tokens)


def run(args: Namespace) -> None:
    from .._nltk.kenlm_model import KenLMLanguageModel

    model = KenLMLanguageModel(args.model)  # It takes any kind of file.
    generator = random.Random(args.seed)
    max_tokens = whole_number("--max-tokens", args.max_tokens, 1)
    prompt = split_tokens(tokenise_line(open_model(model).tokenizer, args.prompt))
    for _ in range(whole_number("--sentences", args.sentences, 0)):
        print(sample_sentence(model, prompt, max_tokens, generator), flush=True)
