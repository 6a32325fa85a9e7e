"""A project of each kind, made when a test asks for it."""

from dataclasses import replace

import qapcore
from sample_data import SAMPLES
from tests.oracle import random_project
from tests.places import DATA


def without_current(project):
    return replace(
        project,
        stations=tuple(replace(station, current=(), fixed=False) for station in project.stations),
    )


PROJECTS = {sample.title: lambda sample=sample: qapcore.read(sample.path) for sample in SAMPLES[1:]}
PROJECTS |= {
    "format 1": lambda: qapcore.read(DATA / "saved-format-1.xlsx"),
    "yard": lambda: qapcore.read(DATA / "yard-small"),
}
PROJECTS |= {"drawn, unplaced": lambda: without_current(PROJECTS["Drawn gym"]())}
PROJECTS |= {
    f"{m} {s}": lambda m=m, s=s: random_project(s, m)
    for m in ("single", "shared", "spread")
    for s in (2, 5, 7)
}
