"""The DXF files among a project's, as its floors."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from qapcore.base import key, listed, number
from qapcore.changes.traced_floors import metres_in
from qapcore.errors import InputError
from qapcore.geometry import Floor
from qapcore.geometry.drawn import floor_levels
from qapcore.project import Settings
from qapcore.reading.detected_tables import DetectedTables
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.shapes.register import Register
from qapcore.reading.space_reader import SpaceReader
from qapcore.tracing.choices import Choices
from qapcore.tracing.layers import layers_named
from qapcore.tracing.sketch import Sketch
from qapcore.tracing.trace import Traced, title_of, trace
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


def stacking(floors: Sequence[Floor]) -> str:
    """A sheet's or page's number in a name passes for a level, so the user is shown them."""
    levels = floor_levels(floor.name for floor in floors)
    stacked = listed(
        (f'"{name}" at level {number(level)}' for name, level in levels.items()), 12, quote=""
    )
    return f"Each drawing is one floor: {stacked}. A number in a file's name gives its level."


def traced_floors(
    found: DetectedTables,
    others: Sequence[Floor],
    stations: Register,
    locations: Register,
    settings: Settings,
    reader: SpaceReader,
    diagnostics: Diagnostics,
) -> list[Traced]:
    """`others` are the floors that sheets hold. A Cell size that is given holds for the drawings too."""
    saved = {floor.traced_from for floor in others}
    for name in (sketch.name for sketch in found.sketches if sketch.name in saved):
        diagnostics.skip(name, "this drawing, since the saved project has its floor already")
    if not (sketches := [sketch for sketch in found.sketches if sketch.name not in saved]):
        return []
    if others and not settings.cell_size:
        raise InputError(
            f"{others[0].source}: a floor is drawn, so the Settings sheet needs a Cell size."
        )
    cell = settings.cell_size and settings.cell_size * metres_in(settings, sketches[0].name)[1]
    wanted = reader.wanted_rooms(found, stations, locations)
    levels = floor_levels(title_of(sketch.name) for sketch in sketches)
    sketches.sort(key=lambda sketch: levels[title_of(sketch.name)])
    floors = trace(walls_in(sketches, found.choices), wanted, cell=cell, others=others)
    for one in floors:
        diagnostics.warnings += one.warnings
        if not (one.floor.marks or wanted.only_known):
            advice = "Place the stations on the Floor page, add a sheet Rows, or set the Model to blocks for an open hall."
            diagnostics.warn(one.floor.source, f"no room in it is a location. {advice}")
    if floors[1:]:
        diagnostics.warnings.append(stacking([*others, *(one.floor for one in floors)]))
        links = Counter(
            name for floor in (*others, *(one.floor for one in floors)) for name in floor.links
        )
        for one in floors:
            if alone := listed(sorted(name for name in one.floor.links if links[name] == 1)):
                diagnostics.warn(
                    one.floor.source,
                    f"no other floor has {alone} by name or in that place, so it leads nowhere.",
                )
    return floors
