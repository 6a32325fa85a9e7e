"""Reading a long visit log, beside pandas; refusing what is past the limits; and the distances of a large floor."""

import tempfile
import zipfile
from argparse import Namespace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl

from benchmarks.common import in_new_process, main, table

SCRATCH = tempfile.TemporaryDirectory()
READER = "import qapcore, qapcore.reading.reader"


def _log(rows: int) -> str:
    random, book, start = np.random.default_rng(0), openpyxl.Workbook(write_only=True), datetime(2026, 1, 1, 7)
    sheet = book.create_sheet()
    sheet.append(["Member", "Time", "Station"])
    for row, station in enumerate(random.integers(60, size=rows).tolist()):
        visit = row // 8
        sheet.append(
            [f"M{visit % 900}", start + timedelta(days=visit // 900, minutes=6 * (row % 8)), f"Machine {station}"]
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
    few, many, peer = np.array([[in_new_process(*job)[:3:2] for job in jobs.values()] for _ in range(5)]).min(axis=0)
    rows = [
        (name, f"{seconds:.2f}", f"{added:.0f}") for name, (seconds, added) in zip(jobs, (few, many, peer), strict=True)
    ]
    rows += [
        (name, *(f"{ratio:.2f}×" for ratio in many / other))
        for name, other in (("against pandas", peer), ("against 20,000 rows", few))
    ]
    table(("what", "seconds", "added MB"), rows)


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
                b"<worksheet><sheetData>%s</sheetData></worksheet>" % rows if "sheet1" in member else old.read(member),
            )
    return path


def refusals(_: Namespace) -> None:
    texts = {
        "26-MB.csv": "a,b\n" * 7_000_000,
        "600000-rows.csv": "From,To,Trips\n" + "A,B,1\n" * 600_000,
        "400000-stations.csv": "From,To,Trips\n" + "".join(f"A{at},B{at},1\n" for at in range(200_000)),
        "matrix-1500.csv": "\n".join(
            ",".join([f"S{row}" if row else "", *(f"S{at}" if not row else "1" for at in range(1, 1501))])
            for row in range(1501)
        ),
        "50000-locations.csv": "Location,X,Y\n" + "".join(f"L{at},1,2\n" for at in range(50_000)),
    }
    paths = [_with_sheet("300-MB-unpacked.xlsx", b" " * 300_000_000)]
    paths.append(
        _with_sheet(
            "600000-rows.xlsx",
            b"".join(b'<row r="%d"><c r="A%d"><v>1</v></c></row>' % (n, n) for n in range(1, 600_001)),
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


def floor(_: Namespace) -> None:
    setup = "from benchmarks.instances import large_floor\nfrom qapcore.distances import distance_matrix\n"
    runs = {
        metric: in_new_process(f"{setup}project = large_floor({metric!r})", "distance_matrix(project)")
        for metric in ("rectilinear", "straight")
    }
    table(
        ("300 × 300 cells, 200 locations", "seconds", "peak MB"),
        ((name, f"{run[0]:.2f}", f"{run[1]:.0f}") for name, run in runs.items()),
    )


if __name__ == "__main__":
    main(__doc__, [visit_log, refusals, floor])
