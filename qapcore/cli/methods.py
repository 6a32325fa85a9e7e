"""`qapcore methods`."""

from argparse import ArgumentParser, Namespace

from qapcore.spaces import methods_table


def add_arguments(parser: ArgumentParser) -> None:
    """It has none."""


def run(options: Namespace) -> None:
    print(methods_table())
