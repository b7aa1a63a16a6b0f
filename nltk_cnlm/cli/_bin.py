"""Print a folder that holds our lmplz, build_binary, filter and query."""

from argparse import ArgumentParser, Namespace

from .._stand_in.programs import program_folder


def configure(parser: ArgumentParser) -> None:
    """Adds an example to the command's help. The command has no arguments."""
    parser.epilog = 'Use it as in PATH="$(cnlm bin):$PATH".'


def run(args: Namespace) -> None:
    """Prints the path of the folder of scripts, which is made if need be."""
    print(program_folder())
