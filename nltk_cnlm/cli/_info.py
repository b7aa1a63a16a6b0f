"""Describe a model file."""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from .. import _core
from .._models.opening import open_trained
from .._models.refusals import Ability


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("--verify", action="store_true", help="check every byte against the file's checksums")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: Namespace) -> None:
    trained = open_trained(args.model, Ability.DESCRIBE)
    core, recipe = trained.core, trained.recipe
    totals = core.ngram_totals()
    facts: dict[str, object] = {
        "format_version": _core.FORMAT_VERSION,
        "method": recipe.method,
        "options": recipe.options,
        "order": recipe.order,
        "longest_ngram": len(totals),
        "tokenizer": asdict(recipe.tokenizer),
        "vocabulary": core.vocabulary_size,
        "sentences": core.sentences,
        "tokens": totals[0][0],
        "layout": recipe.layout,
        "bytes": trained.size,
        "sections": {name.decode(errors="replace"): size for name, size in core.sections()},
    }
    if log_likelihoods := core.log_likelihoods():
        facts["log_likelihoods"] = [round(value, 1) for value in log_likelihoods]
    if args.verify:
        try:
            core.verify()
        except _core.FormatError as error:
            raise _core.FormatError(f"{args.model}: {error}") from None
        facts["checksums"] = "ok"
    if args.json:
        print(json.dumps(facts))
        return
    facts["order"] = recipe.order or "infinite"
    for name, value in facts.items():
        shown = " ".join(f"{key}={item}" for key, item in value.items()) if isinstance(value, dict) else value
        print(f"{name.replace('_', ' '):<16}{shown or 'none'}")
