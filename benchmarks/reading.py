"""Reading long logs, beside pandas, and refusing what is past the limits."""

import tempfile
import zipfile
from argparse import Namespace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from benchmarks.common import in_new_process, main, table

SCRATCH = tempfile.TemporaryDirectory()
READER = "import qapcore, qapcore.reading.reader"


def _log(rows: int) -> str:
    random, book, start = (
        np.random.default_rng(0),
        openpyxl.Workbook(write_only=True),
        datetime(2026, 1, 1, 7),
    )
    sheet = book.create_sheet()
    sheet.append(["Member", "Time", "Station"])
    for row, station in enumerate(random.integers(60, size=rows).tolist()):
        visit = row // 8
        sheet.append(
            [
                f"M{visit % 900}",
                start + timedelta(days=visit // 900, minutes=6 * (row % 8)),
                f"Machine {station}",
            ]
        )
    book.save(path := f"{SCRATCH.name}/log-{rows}.xlsx")
    return path


def visit_log(_: Namespace) -> None:
    """The least of five, each in a new process, without the time of imports."""
    small, large = _log(20_000), _log(200_000)
    jobs = {
        "qapcore, 20,000 rows": (READER, f"qapcore.read({small!r})"),
        "qapcore, 200,000 rows": (READER, f"qapcore.read({large!r})"),
        "pandas with calamine, 200,000 rows": (
            "import pandas, python_calamine",
            f"pandas.read_excel({large!r}, engine='calamine')",
        ),
    }
    few, many, peer = np.array(
        [[in_new_process(*job)[:3:2] for job in jobs.values()] for _ in range(5)]
    ).min(axis=0)
    rows = [
        (name, f"{seconds:.2f}", f"{added:.0f}")
        for name, (seconds, added) in zip(jobs, (few, many, peer), strict=True)
    ]
    rows += [
        (name, *(f"{ratio:.2f}×" for ratio in many / other))
        for name, other in (("against pandas", peer), ("against 20,000 rows", few))
    ]
    table(("what", "seconds", "added MB"), rows)


def _csv_log(name: str, rows: int, stamp: str, shuffled: bool) -> Path:
    """Make a log of thirty columns.

    They are a case, a department, two times, an event's id, and others of few or of many values.
    """
    random = np.random.default_rng(0)
    case = np.arange(rows) // 8
    start = pd.Timestamp("2024-01-01") + pd.to_timedelta(
        case * 240 + np.arange(rows) % 8 * 900 + random.integers(600, size=rows), "s"
    )
    columns = {
        "event_id": np.arange(rows),
        "case_id": "C" + pd.Series(case).astype(str),
        "department": np.array([f"Department {at}" for at in range(60)])[
            random.integers(60, size=rows)
        ],
        "start_time": start.strftime(stamp),
        "end_time": (start + pd.Timedelta(minutes=4)).strftime(stamp),
    }
    for at in range(25):
        values = random.integers((3, 40, 500, 20_000, 1_000_000)[at % 5], size=rows)
        columns[f"extra_{at}"] = (
            "v" + pd.Series(values).astype(str)
            if at % 3 == 0
            else values
            if at % 3 == 1
            else values / 100
        )
    frame = pd.DataFrame(columns)
    (frame.sample(frac=1, random_state=0) if shuffled else frame.sort_values("event_id")).to_csv(
        path := Path(SCRATCH.name, name), index=False
    )
    return path


def long_log(_: Namespace) -> None:
    """Time the reading of 1,000,000 rows of 30 columns as CSV.

    Each time is the least of three, each in a new process, without the time of imports.
    """
    forms = {
        "ISO times, in order": ("%Y-%m-%d %H:%M:%S", False),
        "ISO times with a zone, shuffled": ("%Y-%m-%dT%H:%M:%S+01:00", True),
        "US times, in order": ("%m/%d/%Y %I:%M:%S %p", False),
    }
    rows = []
    for name, form in forms.items():
        path = str(_csv_log("long.csv", 1_000_000, *form))
        jobs = (
            (
                f"{READER}, qapcore.reading.files.long_text",
                f"extra = qapcore.read({path!r}).accounts[0].rows_used",
            ),
            ("import pandas", f"pandas.read_csv({path!r}).sort_values(['case_id', 'start_time'])"),
        )
        runs = [[in_new_process(*job) for job in jobs] for _ in range(3)]
        (seconds, peak), (peer, peer_peak) = np.array(
            [[run[:2] for run in pair] for pair in runs]
        ).min(axis=0)
        size = Path(path).stat().st_size / 2**20
        figures = (
            f"{size:.0f}",
            f"{runs[0][0][3]:,}",
            f"{seconds:.2f}",
            f"{peer:.2f}",
            f"{seconds / peer:.2f}×",
        )
        rows.append((name, *figures, f"{peak:.0f}", f"{peer_peak:.0f}"))
    table(("log", "MB", "rows used", "seconds", "pandas", "ratio", "peak MB", "pandas' MB"), rows)


def note_sheets(_: Namespace) -> None:
    """One table of programs, alone and beside 300 sheets of notes."""
    book, rows = openpyxl.Workbook(), []
    for row in (["Program", "Members", "Sequence"], ["Legs", 3, "Bike > Mat"]):
        book.active.append(row)
    for sheets in (0, 300):
        for number in range(sheets):
            sheet = book.create_sheet(f"Notes {number}")
            for line in range(20):
                sheet.append(
                    [f"Ask about item {line} of meeting {number}", "Ann said that it can wait"][
                        : 1 + number % 2
                    ]
                )
        book.save(path := f"{SCRATCH.name}/notes.xlsx")
        rows.append((sheets, f"{in_new_process(READER, f'qapcore.read({path!r})')[0]:.2f}"))
    table(("sheets of notes", "seconds"), rows)


def _with_sheet(name: str, rows: bytes) -> Path:
    """A workbook whose one sheet holds this XML."""
    openpyxl.Workbook().save(empty := Path(SCRATCH.name, "empty.xlsx"))
    with (
        zipfile.ZipFile(empty) as old,
        zipfile.ZipFile(path := empty.with_name(name), "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for member in old.namelist():
            new.writestr(
                member,
                b"<worksheet><sheetData>%s</sheetData></worksheet>" % rows
                if "sheet1" in member
                else old.read(member),
            )
    return path


def refusals(_: Namespace) -> None:
    texts = {
        "26-MB.csv": "Program,Members,Sequence\n"
        + "A long name of a program,1,Bike > Rower > Mat > Bench > Squat\n" * 450_000,
        "401-MB-log.csv": "Case,Time,Room\n" + f"1,2026-03-02 08:00,{'x' * 230}\n" * 1_690_000,
        "2100000-row-log.csv": "Case,Time,Room\n" + f"1,2026-03-02 08:00,{'x' * 170}\n" * 2_100_000,
        "70-million-cell-log.csv": "Case,Time,Room"
        + ",x" * 67
        + "\n"
        + ("1,2026-03-02 08:00,A" + ",1" * 67 + "\n") * 1_000_000,
        "600000-rows.csv": "From,To,Trips\n" + "A,B,1\n" * 600_000,
        "400000-stations.csv": "From,To,Trips\n"
        + "".join(f"A{at},B{at},1\n" for at in range(200_000)),
        "matrix-1500.csv": "\n".join(
            ",".join(
                [f"S{row}" if row else "", *(f"S{at}" if not row else "1" for at in range(1, 1501))]
            )
            for row in range(1501)
        ),
        "50000-locations.csv": "Location,X,Y\n" + "".join(f"L{at},1,2\n" for at in range(50_000)),
    }
    paths = [_with_sheet("300-MB-unpacked.xlsx", b" " * 300_000_000)]
    paths.append(
        _with_sheet(
            "600000-rows.xlsx",
            b"".join(
                b'<row r="%d"><c r="A%d"><v>1</v></c></row>' % (n, n) for n in range(1, 600_001)
            ),
        )
    )
    for name, text in texts.items():
        (path := Path(SCRATCH.name, name)).write_text(text)
        paths.append(path)
    attempt = READER + (
        "\ntry:\n    qapcore.read({!r})\nexcept qapcore.InputError as error:\n    extra = "
        "error.messages[0].rpartition(': ')[2]"
    )
    found = ((path.name, *in_new_process("", attempt.format(str(path)))) for path in paths)
    table(
        ("file", "seconds with imports", "peak MB", "message"),
        ((name, f"{s:.2f}", f"{peak:.0f}", said) for name, s, peak, _, said in found),
    )


if __name__ == "__main__":
    main(__doc__, [visit_log, long_log, note_sheets, refusals])
