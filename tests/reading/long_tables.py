"""Logs and routings as other programs export them, each with the flows that it was made from."""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from tests.reading.making import text_file

START = datetime(2026, 3, 2, 8)
CLINICS = [
    "Reception",
    "Triage",
    "X-ray",
    "Blood test",
    "Consultation",
    "Plaster room",
    "Pharmacy",
    "Ward A",
]
MACHINES = [
    "Bench Press",
    "Cable Row",
    "Leg Press",
    "Treadmill",
    "Lat Pulldown",
    "Squat (Barbell)",
    "Plank",
]
WORK_CENTRES = ["Saw", "Lathe", "Mill", "Drill", "Paint", "Pack", "Weld"]
STAMPS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%SZ",
    "%d.%m.%Y %H:%M",
    "%d %b %Y, %H:%M",
    "%Y/%m/%d %H:%M:%S.000",
]


@dataclass
class Export:
    """`roles` gives each role's column, which is what a user would tell."""

    header: list
    rows: list
    routes: list
    roles: dict

    @property
    def flows(self):
        found = Counter()
        for stops, count in self.routes:
            for start, end in pairwise(map(str, stops)):
                found[start, end] += count * (start != end)
        return dict(+found)

    @property
    def files(self):
        return {"export.csv": text_file([self.header, *self.rows])}

    @property
    def columns(self):
        return {role: "+".join(self.header[at] for at in own) for role, own in self.roles.items()}


def _route(chance, names, first=None):
    return [first] * bool(first) + chance.sample(
        [name for name in names if name != first], chance.randint(2, 5)
    )


def _arranged(chance, rows, time):
    how = chance.choice(["as made", "by time", "newest first", "shuffled"])
    if how == "shuffled":
        return chance.sample(rows, len(rows))
    return (
        rows
        if how == "as made"
        else sorted(rows, key=lambda row: row[time], reverse=how == "newest first")
    )


def _stamped(chance, rows):
    form = chance.choice(STAMPS)
    return [
        [cell.strftime(form) if isinstance(cell, datetime) else cell for cell in row]
        for row in rows
    ]


def cases_that_last_days(chance):
    rows, routes, first = [], [], chance.choice([None, "Reception"])
    for case in range(chance.randint(12, 60)):
        now, stops = START + timedelta(hours=7 * case), _route(chance, CLINICS, first)
        routes.append((stops, 1))
        for stop in stops:
            rows.append(
                [
                    f"C{case:03}",
                    stop,
                    now := now + timedelta(hours=chance.choice([1, 1, 2, 3, 9, 30])),
                ]
            )
    rows = _stamped(chance, _arranged(chance, rows, 2))
    return Export(
        ["case_id", "activity", "timestamp"],
        rows,
        routes,
        {"visit": [0], "station": [1], "time": [2]},
    )


def scans_of_members(chance):
    rows, routes = [], []
    for member in range(chance.randint(6, 25)):
        for day in sorted(chance.sample(range(20), chance.randint(2, 5))):
            now = START + timedelta(days=day, minutes=chance.randrange(700))
            routes.append((stops := _route(chance, MACHINES), 1))
            rows += [
                [1000 + member, now := now + timedelta(minutes=chance.randint(4, 15)), stop]
                for stop in stops
            ]
    rows = _stamped(chance, _arranged(chance, rows, 1))
    return Export(["Member", "Time", "Machine"], rows, routes, {"visit": [0, 1], "station": [2]})


def ward_transfers(chance):
    rows, routes, now = [], [], START
    wards = chance.choice(
        [[3, 7, 12, 14, 23, 31, 45], ["ICU", "Rehab", "Theatre", "Ward 1", "Ward 2", "Ward 5"]]
    )
    for admission in range(chance.randint(12, 40)):
        routes.append((stops := _route(chance, wards), 1))
        now = START + timedelta(days=(admission // 2) + 40 * (admission % 2))
        for before, ward in zip(["", *stops], [*stops, ""], strict=True):
            event = "admit" if before == "" else "transfer" if ward else "discharge"
            end = now + timedelta(hours=chance.randint(8, 120))
            rows.append(
                [
                    500 + admission // 2,
                    90100 + admission,
                    event,
                    before,
                    ward,
                    now,
                    end if ward else "",
                ]
            )
            now = end
    header = ["PATIENT_NO", "ADM_NO", "EVENT", "PREV_WARD", "CURR_WARD", "INTIME", "OUTTIME"]
    return Export(
        header,
        _stamped(chance, _arranged(chance, rows, 5)),
        routes,
        {"visit": [1], "station": [4], "time": [5]},
    )


def one_row_a_set(chance):
    workouts, first_set = [], chance.randint(0, 1)
    for day in range(chance.randint(8, 30)):
        start, name, stops = (
            START + timedelta(days=2 * day),
            chance.choice(["Push", "Pull", "Legs"]),
            _route(chance, MACHINES),
        )
        rows = [
            [
                start,
                name,
                stop,
                first_set + number,
                5 * chance.randint(4, 16),
                chance.randint(5, 12),
            ]
            for stop in stops
            for number in range(chance.randint(1, 4))
        ]
        workouts.append((stops, rows))
    workouts = workouts[:: chance.choice([1, -1])]
    header = ["Date", "Workout Name", "Exercise Name", "Set Order", "Weight", "Reps"]
    rows = _stamped(chance, [row for _, rows in workouts for row in rows])
    return Export(
        header,
        rows,
        [(stops, 1) for stops, _ in workouts],
        {"visit": [0], "station": [2], "time": [0]},
    )


def work_orders(chance):
    products = [_route(chance, [10, 20, 30, 40, 45, 50, 60]) for _ in range(chance.randint(3, 6))]
    rows, routes = [], []
    for order in range(chance.randint(12, 40)):
        routes.append((stops := products[product := order % len(products)], 1))
        day = f"{START + timedelta(days=order):%Y-%m-%d}"
        rows += [
            [4100 + order, 810 + product, step, stop, day] for step, stop in enumerate(stops, 1)
        ]
    header = ["WorkOrderID", "ProductID", "OperationSequence", "LocationID", "ScheduledStartDate"]
    return Export(
        header, _arranged(chance, rows, 4), routes, {"visit": [0], "step": [2], "station": [3]}
    )


def routings(chance):
    routes = [
        (_route(chance, WORK_CENTRES), 10 * chance.randint(1, 90))
        for _ in range(chance.randint(5, 25))
    ]
    rows = [
        [f"A-{700 + part}", 10 * step, stop, demand]
        for part, (stops, demand) in enumerate(routes)
        for step, stop in enumerate(stops, 1)
    ]
    roles = {"program": [0], "step": [1], "station": [2], "members": [3]}
    return Export(
        ["Item", "Op no", "Work centre", "Annual demand"], _arranged(chance, rows, 2), routes, roles
    )


def order_lines(chance):
    articles = [f"SKU-{number}" for number in chance.sample(range(100, 999), 9)]
    routes = [(_route(chance, articles), 1) for _ in range(chance.randint(12, 50))]
    rows = [
        [88000 + order, line, stop, chance.randint(1, 9)]
        for order, (stops, _) in enumerate(routes)
        for line, stop in enumerate(stops, 1)
    ]
    roles = {"visit": [0], "step": [1], "station": [2]}
    return Export(["OrderNumber", "Line", "SKU", "PCS"], _arranged(chance, rows, 2), routes, roles)


EXPORTS = [
    cases_that_last_days,
    scans_of_members,
    ward_transfers,
    one_row_a_set,
    work_orders,
    routings,
    order_lines,
]
STAFF = ["Ann", "Bo", "Cem", "Dee", "Eli", "Fay"]


def _extra_column(chance, export):
    group = [row[next(iter(export.roles.values()))[0]] for row in export.rows]

    def each_group(make):
        own = {name: make() for name in dict.fromkeys(group)}
        return [own[name] for name in group]

    def each_row(make):
        return [make() for _ in group]

    return chance.choice(
        [
            lambda: range(7000, 7000 + len(group)),
            lambda: each_row(lambda: f"M{chance.getrandbits(24):06X}"),
            lambda: each_row(lambda: "same"),
            lambda: each_row(lambda: chance.choice(["early", "late", "night"])),
            lambda: each_row(lambda: chance.choice(STAFF)),
            lambda: [STAFF[at % 5] for at in range(len(group))],
            lambda: each_row(lambda: chance.randint(1, 9)),
            lambda: each_row(lambda: chance.randint(5, 500)),
            lambda: each_row(lambda: round(chance.uniform(1, 99), 2)),
            lambda: each_row(lambda: chance.choice([""] * 9 + ["call back", "see note"])),
            lambda: each_row(lambda: f"{START + timedelta(days=chance.randrange(300)):%Y-%m-%d}"),
            lambda: each_group(lambda: chance.randint(18, 90)),
            lambda: each_group(lambda: chance.choice(STAFF)),
            lambda: each_group(lambda: chance.choice("MF")),
        ]
    )()


def disguised(make, seed, keep_headers=False):
    """With extra columns, shuffled columns, and headers that mean nothing."""
    chance = random.Random(seed)
    export = make(chance)
    columns = [
        *zip(*export.rows, strict=True),
        *(_extra_column(chance, export) for _ in range(chance.randint(0, 3))),
    ]
    header = ["".join(chance.choices("bcdfghjklmpqrvwxz", k=7)).title() for _ in columns]
    header[: len(export.header) * keep_headers] = export.header * keep_headers
    order = chance.sample(range(len(columns)), len(columns))
    return Export(
        [header[at] for at in order],
        list(zip(*(columns[at] for at in order), strict=True)),
        export.routes,
        {role: [order.index(at) for at in own] for role, own in export.roles.items()},
    )
