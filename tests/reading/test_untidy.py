"""More of what people do to their sheets.

Each file means the same two programs, or the same three distances.
"""

from datetime import date, datetime, time

import pytest

from qapcore.project import distance_matrix
from tests.reading.making import flows_of, read, xlsx

FLOWS = {("Bike", "Leg Press"): 1200, ("Leg Press", "X-Ray"): 1200, ("X-Ray", "Bike"): 7}
A, B = "Bike > Leg Press > X-Ray", "X-Ray > Bike"
HEAD = ["Program", "Members", "Sequence"]
ROWS = [HEAD, ["Legs", 1200, A], ["Scan", 7, B]]
_ = None


def book(rows, *merges, **more):
    return {
        "a.xlsx": xlsx(
            {"Sheet1": rows, **more},
            lambda made: [made["Sheet1"].merge_cells(span) for span in merges],
        )
    }


PROGRAMS = {
    "two-row merged header": lambda: book(
        [
            ["Plan 2026"],
            ["Program", "Members", "Stations in order"],
            [_, _, 1, 2, 3],
            ["Legs", 1200, "Bike", "Leg Press", "X-Ray"],
            ["Scan", 7, "X-Ray", "Bike"],
        ],
        "A1:E1",
        "A2:A3",
        "B2:B3",
        "C2:E2",
    ),
    "group header over the header": lambda: book([["Identity", _, "Walk"], *ROWS], "A1:B1"),
    "merged names": lambda: book(
        [
            ["Product", "Demand", "Op", "Work centre"],
            ["Legs", 1200, 10, "Bike"],
            [_, _, 20, "Leg Press"],
            [_, _, 30, "X-Ray"],
            [],
            ["Scan", 7, 10, "X-Ray"],
            [_, _, 20, "Bike"],
        ],
        "A2:A4",
        "B2:B4",
    ),
    "total and footnote": lambda: book(
        [*ROWS, ["TOTAL", 1207], [], ["* Counted in March by the front desk"]]
    ),
    "notes sheet and extra columns": lambda: book(
        [
            ["No", "Coach", "Plan", "Route", "Minutes", "Patients per day"],
            [1, "Ann", "Legs", A, 45, 1200],
            [2, "Bo", "Scan", B, 20, 7],
        ],
        Notes=[["Ask Ann about the rower"], ["Updated", date(2026, 1, 5)]],
    ),
    "tables side by side": lambda: book(
        [
            ["Pathway", "Route", _, "Pathway", "Volume"],
            ["Legs", A, _, "scan", 7],
            ["Scan", B, _, "LEGS ", 1200],
        ]
    ),
    "counts above": lambda: book(
        [
            ["Part", "Qty"],
            ["Scan", "7"],
            ["Legs", "1 200"],
            [],
            ["Routings"],
            ["Part", "Routing"],
            ["Legs", A],
            ["Scan", B],
        ]
    ),
    "in columns with counts": lambda: book(
        [
            [_, "Legs", "Scan"],
            ["Members", 1200, 7],
            ["Step 1", "Bike", "X-Ray"],
            ["Step 2", "Leg Press", "Bike"],
            ["Step 3", "X-Ray"],
        ]
    ),
    "in columns under part numbers": lambda: book(
        [[4711, 4712], ["Bike", "X-Ray"], ["Leg Press", "Bike"], ["X-Ray"]],
        Demand=[["Part", "Qty"], [4711, 1200], [4712, 7]],
    ),
    "turned grid": lambda: book(
        [
            ["Station", "Legs", "Scan"],
            ["Bike", 1, 2],
            ["Leg Press", 2],
            ["X-Ray", 3, 1],
            ["Members", 1200, 7],
        ]
    ),
    "turned grid, counts apart": lambda: book(
        [["Machine", "Legs", "Scan"], ["Bike", 1, 2], ["Leg Press", 2], ["X-Ray", 3, 1]],
        Counts=[["Program", "Members"], ["Legs", 1200], ["Scan", 7]],
    ),
    "lines in a cell": lambda: book(
        [HEAD, ["Legs", 1200, "Bike\nLeg Press\nX-Ray"], ["Scan", 7, "X-Ray\nBike"]]
    ),
    "numbered lines": lambda: book(
        [HEAD, ["Legs", 1200, "1. Bike\n2. Leg Press\n3. X-Ray"], ["Scan", 7, "1. X-Ray\n2. Bike"]]
    ),
    "case and spacing": lambda: book(
        [HEAD, ["Legs", 1200, A], ["Scan", 7, " x-ray\xa0>BIKE > bike >"]]
    ),
    "slashes": lambda: {
        "a.csv": (
            "PROGRAM;MEMBERS;SEQUENCE\r"
            "Legs;1.200,0;Bike / Leg Press / X-Ray\rScan;7,0;X-Ray / Bike\r"
        )
    },
    "order numbers with a point": lambda: {
        "a.csv": "Program,Members,Bike,Leg Press,X-Ray\nLegs,1200,1.0,2.0,3.0\nScan,7,2.0,,1.0"
    },
    "separator line": lambda: {
        "a.CSV": f"sep=;\nProgram;Members;Sequence\nLegs;1200;{A}\nScan;7;{B}\n"
    },
    "unquoted commas": lambda: {
        "a.csv": ("Program,Members,Sequence\nLegs,1200,Bike,Leg Press,X-Ray\nScan,7,X-Ray,Bike\n")
    },
    "pasted": lambda: {
        "pasted cells": f"Program\tMembers\tSequence\nLegs\t1,200.00\t{A}\nScan\t7\t{B}"
    },
    "chart with margins": lambda: book(
        [
            ["Trips per week"],
            [_, _, "To"],
            [_, _, "X-Ray", "Bike", "Leg Press", "Total"],
            ["From", "Bike", _, "X", 1200, 1200],
            [_, "Leg Press", 1200, _, "X", 1200],
            [_, "X-Ray", "X", 7, _, 7],
            [_, "Total", 1200, 7, 1200, 2407],
        ],
        "C2:E2",
        "A4:A6",
    ),
    "pairs given twice": lambda: book(
        [
            ["Origin", "Destination", "Loads"],
            ["Bike", "Leg Press", 1000],
            ["X-Ray", "Bike", 7],
            ["bike", "leg press", 200],
            ["Leg Press", "X-Ray", 1200],
        ]
    ),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_programs(name):
    assert flows_of(read(PROGRAMS[name]())) == FLOWS


DISTANCES = {
    "upper triangle": [[_, 1, 2, 3], [1, "-", 4.5, 9], [2, _, "-", 6], [3, _, _, "-"]],
    "lower triangle without a diagonal": [["m", 1, 2], [2, 4.5], [3, 9, 6]],
    "zeros below": [[_, 1, 2, 3], [1, 0, 4.5, 9], [2, 0, 0, 6], [3, 0, 0, 0]],
    "shuffled, as text": [
        ["From/To", "3", "1", "2"],
        [2, "6,0", "4,5", "X"],
        [1, "9,0", "X", "4,5"],
        [3, "X", "9,0", "6,0"],
    ],
    "pairs": [["From", "To", "Distance (m)"], [1, 2, 4.5], [3, 1, 9], [2, 3, 6]],
}


@pytest.mark.parametrize("name", DISTANCES)
def test_distances(name):
    project = read(book(ROWS, Distances=DISTANCES[name]))
    order = [project.location_names.index(label) for label in "123"]
    assert distance_matrix(project)[order][:, order].tolist() == [
        [0, 4.5, 9],
        [4.5, 0, 6],
        [9, 6, 0],
    ]


@pytest.mark.parametrize(
    ("header", "moment"),
    [
        (["Time"], lambda day, hour: [datetime(2026, 3, day, hour)]),
        (["Date", "Time"], lambda day, hour: [date(2026, 3, day), time(hour)]),
        (["Timestamp"], lambda day, hour: [f"{day}.03.2026 {hour}:05"]),
        (
            ["Check-in"],
            lambda day, hour: [f"3/{day}/2026 {hour % 12}:05 {'AM' if hour < 12 else 'PM'}"],
        ),
    ],
)
def test_a_log_has_one_visit_for_each_member_and_day(header, moment):
    scans = [
        (7, 13, 13, "Mat"),
        (8, 13, 10, "Mat"),
        (7, 13, 9, "Bike"),
        (7, 15, 9, "Mat"),
        (7, 15, 11, "Bike"),
    ]
    project = read(
        book(
            [
                ["Member ID", *header, "Machine"],
                *([who, *moment(*when), where] for who, *when, where in scans),
            ]
        )
    )
    assert flows_of(project) == {("Bike", "Mat"): 1, ("Mat", "Bike"): 1}
    assert project.settings.period == "3 days"


def test_a_row_without_flows_does_not_end_a_chart():
    rows = [
        [_, 1, 2, 3, 4, 5],
        [1, _, 8],
        [2],
        [3, _, _, _, 1, 2],
        [4, _, 9, _, _, 1],
        [5, _, _, 7, 2],
    ]
    wanted = {
        ("1", "2"): 8,
        ("3", "4"): 1,
        ("3", "5"): 2,
        ("4", "2"): 9,
        ("4", "5"): 1,
        ("5", "3"): 7,
        ("5", "4"): 2,
    }
    assert flows_of(read(book(rows))) == wanted


@pytest.mark.parametrize("header", ["Part No,Oper,Work Center", "Material,Operation,Work Ctr"])
def test_an_export_of_routings(header):
    routing = f"{header}\n4711,20,Mill\n4711,30,QC\n4711,10,Saw"
    project = read(
        {
            "a.csv": routing,
            "b.csv": "Part No,Description,Demand/yr,Pcs per pallet\n4711,Shaft,600,20",
        }
    )
    assert (flows_of(project), project.settings.period) == (
        {("Saw", "Mill"): 30, ("Mill", "QC"): 30},
        "year",
    )


@pytest.mark.parametrize(
    ("rows", "more", "words"),
    [
        (
            [[*HEAD, "Lot size"], ["Legs", 1200, A, 50], ["Scan", 7, B]],
            {},
            'no batch size is given for "Scan"',
        ),
        ([[*HEAD, "Status"], ["Legs", 1200, A, "Deleted"]], {}, "every row counts"),
        ([[*HEAD, "Batches per year"], ["Legs", 1200, A, 4]], {}, "divides no count"),
        (
            [["Part", "Qty", "AFO", "Machine"], ["P", 3, 7, "Saw"], ["P", 3, 4, "Mill"]],
            {},
            "order was assumed",
        ),
        (
            ROWS,
            {"Stations": [["Station", "Can move?"], ["Bike", "no"], ["Leg Press"], ["X-Ray"]]},
            "nothing says where it is now",
        ),
        (
            ROWS,
            {"Floor": [["Bike", _, "Leg Press"], [], ["X-Ray", _, "WC"]]},
            'no station has the name "WC"',
        ),
    ],
)
def test_what_may_have_been_meant_otherwise_is_warned_of(rows, more, words):
    assert words in " ".join(read(book(rows, **more)).warnings)
