"""Sample sentences from a model."""

from argparse import ArgumentParser, Namespace

from .._util.checks import whole_number


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("-n", "--sentences", type=int, default=5, metavar="N", help="default: %(default)s")
    parser.add_argument("--prompt", default="", help="raw text that begins each sentence")
    parser.add_argument("--max-tokens", type=int, default=200, metavar="N", help="to add; default: %(default)s")
    parser.add_argument("--seed", type=int, help="makes the output repeatable")


def run(args: Namespace) -> None:
    from .._nltk.kenlm_model import KenLMLanguageModel
    from .._nltk.sampling import sentence_sampler

    model = KenLMLanguageModel(args.model)  # Despite its name, this class opens our own files too.
    sample = sentence_sampler(model, args.prompt, whole_number("--max-tokens", args.max_tokens, 1), args.seed)
    for _ in range(whole_number("--sentences", args.sentences, 0)):
        print(sample(), flush=True)
