"""Print a folder that holds our lmplz, build_binary and query."""

from argparse import ArgumentParser, Namespace

from .._stand_in.programs import program_folder


def configure(parser: ArgumentParser) -> None:
    parser.epilog = 'Use it as in PATH="$(cnlm bin):$PATH".'


def run(args: Namespace) -> None:
    print(program_folder())
