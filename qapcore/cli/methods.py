"""`qapcore methods`, which lists the search methods."""

from argparse import ArgumentParser, Namespace

from qapcore.spaces.solving import methods_table


def add_arguments(parser: ArgumentParser) -> None:
    """Add nothing, since this command takes no arguments."""


def run(options: Namespace) -> None:
    """Print all methods and their parameters as Markdown tables."""
    print(methods_table())
