"""Describe a model file."""

from argparse import ArgumentParser, Namespace

from .. import _core
from .._models.opening import open_source
from .._models.refusals import Ability, refusal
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
        try:
            if file is None:
                raise refusal(Ability.VERIFY)
            file.verify()
        except _core.FormatError as error:
            raise _core.FormatError(f"{args.model}: {error}") from None
        facts["checksums"] = "ok"
    if args.json:
        print(as_json(facts))
        return
    facts["order"] = facts["order"] or "infinite"
    for name, value in facts.items():
        shown = " ".join(f"{key}={item}" for key, item in value.items()) if isinstance(value, dict) else value
        print(f"{name.replace('_', ' '):<16}{shown or 'none'}")
