#!/usr/bin/env python3
"""Translate LibreOffice's help with google-t5/t5-small, and rescore the lists in memory, as docs/rescoring.md shows.

    pip install torch transformers ctranslate2 && apt-get update
    benchmarks/translating.py de --decoder ctranslate2

Each decoder's recipe is run as that page has it. With --keep, the lists are saved for rescoring_translations.py.
"""

import argparse
import os
import re
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import sacrebleu
from measure import model_path, print_hardware, print_table, train
from office_pairs import file_of, pairs_of

from nltk_cnlm import rescore, tune_weights

LANGUAGES = {"de": "German", "fr": "French"}
_PAGE = Path(__file__).resolve().parent.parent / "docs" / "rescoring.md"
_SENTENCES_A_BATCH = 16
Lists = list[list[tuple[str, float]]]


def recipe_for(decoder: str) -> Callable[[list[str]], Lists]:
    """Runs the block of the docs that imports a decoder, and returns its function `translate`."""
    blocks = re.findall(r"^```py\n(.*?)^```", _PAGE.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    [block] = (each for each in blocks if each.startswith((f"import {decoder}", f"from {decoder}")))
    names: dict[str, Callable[[list[str]], Lists]] = {}
    with tempfile.TemporaryDirectory() as folder:  # A recipe may write a converted model where it is run.
        before = Path.cwd()
        os.chdir(folder)
        exec(block, names)
        os.chdir(before)
    return names["translate"]


def in_batches(translate: Callable[[list[str]], Lists], prompts: list[str]) -> Lists:
    """Translates prompts of like length together, which saves padding, and returns the lists in the prompts' order."""
    order, lists = sorted(range(len(prompts)), key=lambda i: len(prompts[i])), {}
    for start in range(0, len(order), _SENTENCES_A_BATCH):
        batch = order[start : start + _SENTENCES_A_BATCH]
        lists.update(zip(batch, translate([prompts[i] for i in batch]), strict=True))
    return [lists[i] for i in range(len(prompts))]


def keep(lists: Lists, path: Path) -> None:
    lines = (f"{i} ||| {text} ||| F0= {score} ||| {score}\n" for i, each in enumerate(lists) for text, score in each)
    path.write_text("".join(lines), "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("language", choices=LANGUAGES)
    parser.add_argument("--decoder", choices=["ctranslate2", "transformers"], required=True)
    parser.add_argument("--sentences", type=int, metavar="N", help="use only the first N of dev and of test")
    parser.add_argument("--keep", action="store_true", help="save the lists among the corpora")
    args = parser.parse_args()
    if args.keep and args.sentences:
        parser.error("--keep saves whole lists; leave out --sentences")
    print_hardware()
    translate, lists, references = recipe_for(args.decoder), {}, {}
    for part in ("dev", "test"):
        sources, references[part] = (each[: args.sentences] for each in pairs_of(args.language, part))
        prompts = [f"translate English to {LANGUAGES[args.language]}: {source}" for source in sources]
        start = time.perf_counter()
        lists[part] = in_batches(translate, prompts)
        translating = time.perf_counter() - start
        if args.keep:
            keep(lists[part], file_of(args.language, part, "nbest"))

    model = model_path(f"office-en-{args.language}.cnlm")
    train(file_of(args.language, "train", "ref"), model, "--tokenizer", "moses", "--lang", args.language)
    weights = tune_weights(model, lists["dev"], references["dev"], metric="bleu+chrf")
    start = time.perf_counter()
    rescored = [segment[0].text for segment in rescore(model, lists["test"], weights=weights)]
    rows = [
        (args.decoder, [each[0][0] for each in lists["test"]], translating),
        ("rescored", rescored, time.perf_counter() - start),
    ]
    metrics = sacrebleu.corpus_bleu, sacrebleu.corpus_chrf
    print_table(
        [f"Output for {len(rescored):,} test sentences", "BLEU", "chrF", "Time, s"],
        (
            (name, *(f"{metric(texts, [references['test']]).score:.2f}" for metric in metrics), f"{seconds:.1f}")
            for name, texts, seconds in rows
        ),
    )


if __name__ == "__main__":
    main()
