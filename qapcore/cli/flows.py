"""`qapcore flows`."""

import json
from argparse import Namespace
from dataclasses import asdict, astuple

from qapcore.base import number
from qapcore.cli.files import add_files, read_files
from qapcore.cli.printing import plain, print_table, warn
from qapcore.project import flow_list

add_arguments = add_files


def run(options: Namespace) -> None:
    project = read_files(options)
    flows, names, warnings = flow_list(project), project.station_names, project.warnings
    if options.json:
        listed = [{"from": start, "to": end, "trips": plain(trips)} for start, end, trips in flows]
        tables = [asdict(account) for account in project.accounts]
        found = {"stations": names, "flows": listed, "warnings": warnings, "tables": tables}
        print(json.dumps(found | {"wishes": list(map(asdict, project.wishes))}))
        return
    warn(warnings)
    header = ("From", "To", f"Trips {project.settings.per_period}")
    print_table([header, *((start, end, number(trips)) for start, end, trips in flows)])
    if project.wishes:
        print()
        print_table([("Station", "Other", "Closeness"), *map(astuple, project.wishes)])
