"""Train on the State of the Union addresses, and show the result beside Kneser-Ney; or write them as sample files."""

from argparse import ArgumentParser, Namespace

from .._methods.layouts import COMPACT, FAST

# The method, order and layout of each model that is shown.
_MODELS = [("mkn", 5, FAST), ("expected", None, FAST), ("expected", None, COMPACT), ("skipgram", None, COMPACT)]
_ROW = "{:<10}{:<9}{:>8}{:>12}{:>12}{:>9}{:>9}{:>10}{:>12}"
_SAMPLED_SENTENCES, _MOST_SAMPLED_TOKENS = 4, 40


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--files", metavar="DIR", help="only write the files that the manual's examples use")
    parser.add_argument("--seed", type=int, default=1, help="for the generated sentences; default: %(default)s")


def run(args: Namespace) -> None:
    if args.files is None:
        _show_models(args.seed)
        return
    from .._demo.sample_files import write_sample_files

    for path, lines in write_sample_files(args.files).items():
        print(f"{path}: {lines:,} lines")


def _show_models(seed: int) -> None:
    from .._demo.speeches import demo_sentences
    from .._demo.trial import fit_and_measure
    from .._nltk.cn_model import CNLanguageModel
    from .._nltk.sampling import sentence_sampler

    train, test = demo_sentences("train"), demo_sentences("test")
    text_bytes = sum(len(" ".join(sentence).encode()) + 1 for sentence in train)
    print(f"Training on {sum(map(len, train)):,} tokens, {text_bytes / 1e6:.1f} MB of text.")
    print(f"Testing on {len(test):,} other sentences; perplexity leaves out unknown words.\n")
    print(
        _ROW.format("method", "layout", "order", "perplexity", "total mass", "size", "of text", "training", "tokens/s")
    )
    models = {}
    for method, order, layout in _MODELS:
        models[method] = CNLanguageModel(order, method=method, layout=layout)
        trial = fit_and_measure(models[method], train, test)
        quality = (f"{trial.perplexity:.2f}", f"{trial.mass:.6f}")
        size = (f"{trial.file_bytes / 1e6:.1f} MB", f"{trial.file_bytes / text_bytes:.2f}")
        speed = (f"{trial.training_seconds:.1f} s", f"{trial.tokens_per_second:,.0f}")
        print(_ROW.format(method, layout, order or "infinite", *quality, *size, *speed), flush=True)
    print("\nmkn is modified Kneser-Ney, the model that KenLM's lmplz estimates. Tokens a second are on one thread.")
    print("Sentences sampled from expected:\n")
    sample = sentence_sampler(models["expected"], "", _MOST_SAMPLED_TOKENS, seed)
    for _ in range(_SAMPLED_SENTENCES):
        print(" ", sample())
