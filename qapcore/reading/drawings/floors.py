"""Tracing the drawings among a project's files, so that each becomes one of its floors."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from qapcore.base import key, listed, number
from qapcore.changes.traced_floors import metres_in
from qapcore.errors import InputError
from qapcore.geometry import Floor
from qapcore.geometry.drawn import floor_levels
from qapcore.notices import Notice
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

_MAX_FLOORS_LISTED = 12


def choices_for(sketch: Sketch, choices: Choices) -> Choices:
    """Return the choices with only those of the chosen wall layers that this sketch has.

    A layer that the user names need not be on every floor. If none is left, `walls` is None.
    """
    layer_keys = set(map(key, sketch.layers))
    chosen = choices.walls or ()
    wall_layers = tuple(name for name in chosen if key(name) in layer_keys)
    return replace(choices, walls=wall_layers or None)


def walls_in(sketches: Sequence[Sketch], choices: Choices) -> list[Walls]:
    """Return the walls of each sketch. Raises InputError for a chosen layer that none has."""
    layer_keys = {key(layer) for sketch in sketches for layer in sketch.layers}
    chosen = choices.walls or ()
    unknown_layers = [name for name in chosen if key(name) not in layer_keys]
    # This is called only for its error, which lists the layers that there are.
    layers_named(sketches[0], unknown_layers)
    return [walls_of(sketch, choices_for(sketch, choices)) for sketch in sketches]


def describe_levels(floors: Sequence[Floor]) -> str:
    """Return a message that tells the user the level at which each floor was put.

    A sheet's or a page's number in a name passes for a level, so the levels may be wrong.
    """
    levels = floor_levels(floor.name for floor in floors)
    descriptions = [f'"{name}" at level {number(level)}' for name, level in levels.items()]
    stacked = listed(descriptions, _MAX_FLOORS_LISTED, quote="")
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
    """Trace each of the drawings that were `found` into a floor, and return them by rising level.

    `others` are the floors that sheets hold. A drawing from which one of those was traced is
    skipped. A Cell size that is given holds for the drawings too. Raises InputError if there are
    drawings and `others`, but no Cell size.
    """
    already_traced = {floor.traced_from for floor in others}
    sketches = []
    for sketch in found.sketches:
        if sketch.name in already_traced:
            diagnostics.skip(
                sketch.name, "this drawing, since the saved project has its floor already"
            )
        else:
            sketches.append(sketch)
    if not sketches:
        return []
    if others and not settings.cell_size:
        raise InputError(
            Notice(
                "a floor is drawn, so the Settings sheet needs a Cell size.", where=others[0].source
            )
        )

    cell_in_metres = None
    if settings.cell_size:
        _, metres_per_unit = metres_in(settings, sketches[0].name)
        cell_in_metres = settings.cell_size * metres_per_unit
    wanted_rooms = reader.wanted_rooms(found, stations, locations)
    levels = floor_levels(title_of(sketch.name) for sketch in sketches)
    sketches.sort(key=lambda sketch: levels[title_of(sketch.name)])
    walls = walls_in(sketches, found.choices)
    tracings = trace(walls, wanted_rooms, cell=cell_in_metres, others=others)

    for traced in tracings:
        diagnostics.warnings += traced.warnings
        if not traced.floor.marks and not wanted_rooms.only_known:
            diagnostics.warn(
                traced.floor.source,
                "no room in it is a location. Place the stations on the Floor page, "
                "add a sheet Rows, or set the Model to blocks for an open hall.",
            )
    if len(tracings) > 1:
        new_floors = [traced.floor for traced in tracings]
        diagnostics.warnings.append(describe_levels([*others, *new_floors]))
        _warn_of_unmatched_links(new_floors, others, diagnostics)
    return tracings


def _warn_of_unmatched_links(
    new_floors: Sequence[Floor], others: Sequence[Floor], diagnostics: Diagnostics
) -> None:
    """Warn of the stairs and lifts on each new floor that no other floor has."""
    floor_counts = Counter(link for floor in (*others, *new_floors) for link in floor.links)
    for floor in new_floors:
        unmatched = sorted(link for link in floor.links if floor_counts[link] == 1)
        if unmatched:
            diagnostics.warn(
                floor.source,
                f"no other floor has {listed(unmatched)} by name or in that place, "
                "so it leads nowhere.",
            )
