"""Describe a model file."""

from argparse import ArgumentParser, Namespace

from .._models.opening import naming_damage, open_source
from .._util.checks import warn
from .._util.strict_json import as_json


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="ours, ARPA or a KenLM binary")
    parser.add_argument("--verify", action="store_true", help="check every byte against the file's checksums")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: Namespace) -> None:
    model = open_source(args.model)
    facts, file = model.facts(), model.file
    if file is not None:
        sections = {name.decode(errors="replace"): size for name, size in file.sections()}
        facts = {"format_version": file.version, **facts, "bytes": memoryview(file).nbytes, "sections": sections}
    if args.verify:
        with naming_damage(args.model):
            model.verify()
        if file is None:
            warn(f"{args.model} has no checksums, so only its structure was checked, and not its weights")
        facts["checksums"] = None if file is None else "ok"
    if args.json:
        print(as_json(facts))
        return
    facts["order"] = facts["order"] or "infinite"
    for name, value in facts.items():
        shown = " ".join(f"{key}={item}" for key, item in value.items()) if isinstance(value, dict) else value
        print(f"{name.replace('_', ' '):<16}{shown or 'none'}")
