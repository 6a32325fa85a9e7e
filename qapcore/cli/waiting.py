"""`qapcore waiting`, which says where people wait, and what to buy."""

import json
from argparse import ArgumentParser, Namespace

from qapcore.cli.files import add_files, read_files
from qapcore.cli.printing import library_notices, print_sentences, print_table, warn
from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.queues import wording
from qapcore.queues.answer import answer, with_figures_of_log, with_waiting_settings
from qapcore.queues.from_project import missing_inputs
from qapcore.queues.study import Study, study_of
from qapcore.reports import ReportTable, cell_text
from qapcore.reports.waiting_tables import programs_table, purchases_table, stations_table


def add_arguments(parser: ArgumentParser) -> None:
    """Add the paths to read, the options on how to read them, and the questions on waiting."""
    add_files(parser)
    parser.add_argument(
        "--scenario", default="", metavar="NAME", help="a scenario saved in the workbook"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="0 by default")
    parser.add_argument(
        "--arrivals", type=float, metavar="N", help="an hour, in place of the setting Peak arrivals"
    )
    parser.add_argument(
        "--hours", type=float, metavar="H", help="of the rush, in place of the setting Peak hours"
    )
    parser.add_argument(
        "--from-log",
        action="store_true",
        help="take missing minutes and the rush from a log's times",
    )
    parser.add_argument(
        "--purchases",
        action="store_true",
        help="rank one more of each station, and name spare ones",
    )
    parser.add_argument(
        "--budget", type=float, metavar="MONEY", help="find the best set of purchases for this much"
    )
    parser.add_argument(
        "--limit",
        type=float,
        metavar="MINUTES",
        help="find the arrivals at which a visit waits this long",
    )


@library_notices()
def run(options: Namespace) -> None:
    """Read a project, work out its waits, and print them."""
    study = study_of(_read_project(options), options.scenario, options.seed)
    if options.json:
        print(json.dumps(answer(study, options.purchases).as_json()))
    else:
        _print_study(study, with_purchases=options.purchases)


def _read_project(options: Namespace) -> Project:
    """Read the project, with the settings for waiting that the command line gives.

    If inputs are missing and a log's times suggest some, InputError points to --from-log.
    """
    project = with_waiting_settings(
        read_files(options),
        arrivals=options.arrivals,
        hours=options.hours,
        budget=options.budget,
        limit=options.limit,
    )
    if options.from_log:
        return with_figures_of_log(project)
    if project.observed:
        faults = missing_inputs(project)
        if faults:
            hint = f"{wording.suggested(project.observed)} To use that, add --from-log."
            raise InputError([*faults, hint])
    return project


def _print_study(study: Study, with_purchases: bool) -> None:
    """Print a study as sentences and tables. `with_purchases` adds the ranking of purchases."""
    warn([*study.project.warnings, *wording.warnings(study)])
    print_sentences([wording.against_today(study), wording.headline(study), wording.totals(study)])
    _print_report_table(stations_table(study))
    _print_report_table(programs_table(study))
    if with_purchases:
        purchases = study.purchases()
        print(f"\n{wording.best_purchase(study, purchases)}")
        _print_report_table(purchases_table(study.project.settings, purchases))
        print(f"\n{wording.about_purchases(study)}\n{wording.spare(study.spare())}")
    paragraphs = list(wording.questions(study))
    paragraphs.append(f"{wording.method(study)} {wording.assumed(study)}")
    for paragraph in paragraphs:
        print(f"\n{paragraph}")


def _print_report_table(table: ReportTable) -> None:
    """Print a report's table as text, after an empty line."""
    rows = [[cell_text(cell) for cell in row] for row in table.rows]
    print()
    print_table([table.header, *rows])
