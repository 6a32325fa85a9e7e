"""The DXF files among a project's, as its floors."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from qapcore.base import key, listed, number, units
from qapcore.changes.traced_floors import metres_in, with_hall_in
from qapcore.errors import InputError
from qapcore.geometry import Floor
from qapcore.geometry.drawn import floor_levels
from qapcore.geometry.traced.open_floor import OpenFloor
from qapcore.project import Project, Settings
from qapcore.reading.findings import Findings
from qapcore.reading.found import Found
from qapcore.reading.shapes.register import Register
from qapcore.reading.tables import DASHES, Kind
from qapcore.tracing.choices import Choices
from qapcore.tracing.layers import layers_named
from qapcore.tracing.sketch import Sketch
from qapcore.tracing.trace import Traced, Wanted, title_of, trace
from qapcore.tracing.walls import Walls, walls_of


def choices_for(sketch: Sketch, choices: Choices) -> Choices:
    """A layer that is named need not be on every floor."""
    there = set(map(key, sketch.layers))
    return replace(
        choices, walls=tuple(name for name in choices.walls or () if key(name) in there) or None
    )


def walls_in(sketches: Sequence[Sketch], choices: Choices) -> list[Walls]:
    there = {key(layer) for sketch in sketches for layer in sketch.layers}
    layers_named(sketches[0], [name for name in choices.walls or () if key(name) not in there])
    return [walls_of(sketch, choices_for(sketch, choices)) for sketch in sketches]


def _wanted(found: Found, stations: Register, locations: Register, in_hall: bool) -> Wanted:
    """A station's name is a room's only if nothing else says where it stands."""
    columns = (
        [table.names(role, Findings()) for role in ("station", "current location")]
        for table in found.of(Kind.STATIONS)
    )
    placed = {
        key(name): text
        for own in columns
        for name, text in zip(*own, strict=True)
        if text and text not in DASHES
    }
    homes = {
        key(name): name.strip()
        for text in placed.values()
        for name in (*re.split("[,;→]", text), text)
        if name.strip()
    }
    in_rows = bool(found.of(Kind.ROWS))

    def known(name: str) -> str | None:
        if in_rows:
            return locations.find(name)
        return (
            locations.find(name)
            or homes.get(key(name))
            or (None if key(name) in placed else stations.find(name))
        )

    return Wanted(
        known, only_known=in_rows or in_hall or bool(locations.listed_in and not found.literal)
    )


def stacking(floors: Sequence[Floor]) -> str:
    """A sheet's or page's number in a name passes for a level, so the user is shown them."""
    levels = floor_levels(floor.name for floor in floors)
    stacked = listed(
        (f'"{name}" at level {number(level)}' for name, level in levels.items()), 12, quote=""
    )
    return f"Each drawing is one floor: {stacked}. A number in a file's name gives its level."


def traced_floors(
    found: Found,
    others: Sequence[Floor],
    stations: Register,
    locations: Register,
    settings: Settings,
    findings: Findings,
) -> list[Traced]:
    """`others` are the floors that sheets hold. A Cell size that is given holds for the drawings too."""
    saved = {floor.traced_from for floor in others}
    for name in (sketch.name for sketch in found.sketches if sketch.name in saved):
        findings.skip(name, "this drawing, since the saved project has its floor already")
    if not (sketches := [sketch for sketch in found.sketches if sketch.name not in saved]):
        return []
    if others and not settings.cell_size:
        raise InputError(
            f"{others[0].source}: a floor is drawn, so the Settings sheet needs a Cell size."
        )
    cell = settings.cell_size and settings.cell_size * metres_in(settings, sketches[0].name)[1]
    wanted = _wanted(found, stations, locations, Project(settings=settings).is_open_hall)
    levels = floor_levels(title_of(sketch.name) for sketch in sketches)
    sketches.sort(key=lambda sketch: levels[title_of(sketch.name)])
    floors = trace(walls_in(sketches, found.choices), wanted, cell=cell, others=others)
    for one in floors:
        findings.warnings += one.warnings
        if not (one.floor.marks or wanted.only_known):
            advice = "Place the stations on the Floor page, add a sheet Rows, or set the Model to blocks for an open hall."
            findings.warn(one.floor.source, f"no room in it is a location. {advice}")
    if floors[1:]:
        findings.warnings.append(stacking([*others, *(one.floor for one in floors)]))
        links = Counter(
            name for floor in (*others, *(one.floor for one in floors)) for name in floor.links
        )
        for one in floors:
            if alone := listed(sorted(name for name in one.floor.links if links[name] == 1)):
                findings.warn(
                    one.floor.source,
                    f"no other floor has {alone} by name or in that place, so it leads nowhere.",
                )
    return floors


def in_open_hall(project: Project, floors: Sequence[Traced], findings: Findings) -> Project:
    floor, given = floors[0].floor, project.settings
    if floors[1:]:
        raise InputError(
            f"{floors[1].floor.source}: an open hall lies on one floor, but {len(floors)} are drawn."
        )
    scale, unit = units.factor("m", given.distance_unit), given.distance_unit
    drawn = [side * scale for side in OpenFloor(floor, floors[0].survey).hall[2:]]
    sides = (given.hall_width, given.hall_depth)
    if any(
        own and abs(own - side) > (given.cell_size or 0)
        for own, side in zip(sides, drawn, strict=True)
    ):
        size = f"its hall measures {number(drawn[0])} × {number(drawn[1])} {unit} inside"
        findings.warn(
            floor.source,
            f"{size}. Hall width and Hall depth were used instead, from its lower left corner.",
        )
    return with_hall_in(project, floor, keep_size=True)
