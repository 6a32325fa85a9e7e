"""`qapcore flows`, which lists the trips between stations."""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import asdict, astuple

from qapcore.base import number
from qapcore.cli.files import add_files, read_files
from qapcore.cli.printing import int_if_whole, print_table, warn
from qapcore.project import Project, flow_list


def add_arguments(parser: ArgumentParser) -> None:
    """Add the paths to read, and the options on how to read them."""
    add_files(parser)


def run(options: Namespace) -> None:
    """Read a project, and print its flows, busiest first, and any closeness ratings."""
    project = read_files(options)
    if options.json:
        _print_json(project)
    else:
        _print_text(project)


def _print_json(project: Project) -> None:
    """Print the stations, flows and wishes, and how each table was read, as one JSON object."""
    output = {
        "stations": project.station_names,
        "flows": [
            {"from": start, "to": end, "trips": int_if_whole(trips)}
            for start, end, trips in flow_list(project)
        ],
        "warnings": project.warnings,
        "tables": [asdict(account) for account in project.accounts],
        "wishes": [asdict(wish) for wish in project.wishes],
    }
    print(json.dumps(output))


def _print_text(project: Project) -> None:
    """Print a table of the flows and, if there are wishes, a table of those."""
    rows = [(start, end, number(trips)) for start, end, trips in flow_list(project)]
    warn(project.warnings)
    print_table([("From", "To", f"Trips {project.settings.per_period}"), *rows])
    if project.wishes:
        print()
        print_table([("Station", "Other", "Closeness"), *map(astuple, project.wishes)])
