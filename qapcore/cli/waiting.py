"""`qapcore waiting`."""

import json
from argparse import ArgumentParser, Namespace

from qapcore.cli.files import add_files, read_files
from qapcore.cli.printing import library_notices, print_table, warn
from qapcore.errors import InputError
from qapcore.queues import wording
from qapcore.queues.answer import answer, with_figures_of_log, with_waiting_settings
from qapcore.queues.from_project import missing_inputs
from qapcore.queues.study import study_of
from qapcore.reports import ReportTable, cell_text
from qapcore.reports.waiting_tables import programs_table, purchases_table, stations_table


def add_arguments(parser: ArgumentParser) -> None:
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
    given = {name: getattr(options, name) for name in ("arrivals", "hours", "budget", "limit")}
    project = with_waiting_settings(read_files(options), **given)
    if options.from_log:
        project = with_figures_of_log(project)
    elif project.observed and (faults := missing_inputs(project)):
        raise InputError(
            [*faults, f"{wording.suggested(project.observed)} To use that, add --from-log."]
        )
    study = study_of(project, options.scenario, options.seed)
    if options.json:
        print(json.dumps(answer(study, options.purchases).as_json()))
        return
    warn([*study.project.warnings, *wording.warnings(study)])
    print(
        *filter(
            None, [wording.against_today(study), wording.headline(study), wording.totals(study)]
        ),
        sep="\n",
    )
    _print(stations_table(study))
    _print(programs_table(study))
    if options.purchases:
        print(f"\n{wording.best_purchase(study, purchases := study.purchases())}")
        _print(purchases_table(study.project.settings, purchases))
        print(f"\n{wording.about_purchases(study)}\n{wording.spare(study.spare())}")
    for sentence in (
        *wording.questions(study),
        f"{wording.method(study)} {wording.assumed(study)}",
    ):
        print(f"\n{sentence}")


def _print(table: ReportTable) -> None:
    print()
    print_table([table.header, *([cell_text(cell) for cell in row] for row in table.rows)])
