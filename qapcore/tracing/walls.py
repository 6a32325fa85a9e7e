"""The first half of tracing: which lines are walls, how large they are, and where the doors are."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qapcore.base import Array, counted, listed, units
from qapcore.errors import InputError
from qapcore.geometry.traced.lines import box_of, box_size, grown, in_box, lengths
from qapcore.geometry.traced.nearby import LineIndex, Strips, clipped
from qapcore.geometry.traced.survey import METRES
from qapcore.notices import Notice, to_say_so
from qapcore.tracing.choices import Choices, WallEdit
from qapcore.tracing.doors import OpenedWalls, lines_at, open_doors
from qapcore.tracing.drawing_unit import choose_unit, size_clues
from qapcore.tracing.layers import MAX_LAYERS_LISTED, WINDOW_ROLES, Role, item_roles, roles_of
from qapcore.tracing.sheet import group_walls, is_astray, slant_of, touches
from qapcore.tracing.sketch import Items, Sketch
from qapcore.tracing.swings import Swings, find_swings

# In metres.
MAX_BAY_DEPTH = 3.0  # how far outside the walls a window may lie
MIN_FLOOR_SIDE = 1e-3
MAX_FLOOR_SIDE = 20_000
MAX_LEAF_LENGTH = 1.3  # a longer line at a door's hinge is not the door's leaf
CROP_MARGIN = 0.5  # around a plan, in the crop that is suggested for it


@dataclass(frozen=True, eq=False)
class Walls:
    """The walls of a drawing, with its doors open. All but the sketch and choices is in metres."""

    sketch: Sketch  # turned as the choices say
    choices: Choices
    roles: Array  # the Role of each of the sketch's layers
    line_roles: Array  # the Role of each of the sketch's lines
    unit: str  # the unit in which the sketch was read
    lines: Array  # the walls and windows, after the user's edits
    doorways: Array  # lines, each where a door would be when shut
    box: Array  # around the walls
    extent: Array  # around the windows too
    slant: float  # the degrees by which most walls are turned from the axes, or 0
    warnings: tuple[str, ...]

    @cached_property
    def metres(self) -> float:
        """The length of one of the drawing's units, in metres."""
        return METRES[self.unit]

    def in_metres(self, items: Items) -> Items:
        """Return items of the sketch with their points converted to metres."""
        return items._replace(points=items.points * self.metres)


def walls_of(sketch: Sketch, choices: Choices) -> Walls:
    """Find the walls, the unit and the doorways of a drawing, following the user's choices.

    Raises InputError if there are no walls, or if their size is not that of a floor.
    """
    sketch = sketch.turned(-choices.turn)
    roles, role_warnings = roles_of(sketch, choices.walls, choices.ignored)
    is_ignored = np.isin(sketch.layers, [*choices.ignored, *sketch.hidden]) & (roles != Role.WALLS)
    line_roles = item_roles(sketch.lines, roles, is_ignored)
    curve_roles = item_roles(sketch.curves, roles, is_ignored)
    all_lines = sketch.lines.points
    has_length = (all_lines[:, 0] != all_lines[:, 1]).any(axis=1)

    walls = all_lines[(line_roles == Role.WALLS) & has_length]
    if not len(walls) and not sketch.scan:
        layers = listed(sketch.layers, MAX_LAYERS_LISTED)
        raise InputError(f"{sketch.name}: there are no walls. Name their layers, from {layers}.")
    walls, stray_warnings = _without_strays(walls, choices)
    swings = find_swings(sketch.curves.points, curve_roles, all_lines[line_roles != Role.FURNITURE])
    unit, unit_warnings = _unit_of(sketch, choices, walls, swings)

    # From here on, lengths are in metres.
    metres = METRES[unit]
    walls = walls * metres
    swings = swings._replace(radii=swings.radii * metres)
    chosen_box = _chosen_box(sketch, choices, walls, metres)
    box, plan_warnings = _floor_box(sketch, choices, walls, chosen_box, metres)
    _check_size(sketch.name, box, unit)

    surroundings = chosen_box if choices.crop else grown(box, MAX_BAY_DEPTH)
    windows = all_lines[np.isin(line_roles, WINDOW_ROLES) & has_length] * metres
    door_lines = all_lines[line_roles == Role.DOORS] * metres
    barriers = np.concatenate([clipped(walls, box), clipped(windows, surroundings)])
    opened = open_doors(barriers, swings, clipped(door_lines, surroundings))
    slant = slant_of(barriers)

    near_lines = clipped(opened.walls, grown(box, MAX_BAY_DEPTH))
    extent = box_of(np.concatenate([box.reshape(1, 2, 2), near_lines]))
    return Walls(
        sketch,
        choices,
        roles,
        line_roles,
        unit,
        lines=clipped(_edited(opened.walls, choices.wall_edits, metres), extent),
        doorways=opened.doorways[in_box(opened.doorways.mean(axis=1), extent)],
        box=box,
        extent=extent,
        slant=slant,
        warnings=(
            *sketch.warnings,
            *role_warnings,
            *stray_warnings,
            *unit_warnings,
            *plan_warnings,
            *_door_warnings(sketch, roles, opened, box, metres),
            *_slant_warnings(slant, choices.turn),
        ),
    )


def _without_strays(walls: Array, choices: Choices) -> tuple[Array, list[str]]:
    """Return the walls without lines far from the rest, and a warning of any. A crop keeps all."""
    if not len(walls) or choices.crop:
        return walls, []
    is_stray = is_astray(walls)
    if not is_stray.any():
        return walls, []
    strays = counted(is_stray.sum(), "line")
    return walls[~is_stray], [f"left out {strays} of the walls' layers, far from all the rest."]


def _unit_of(
    sketch: Sketch, choices: Choices, walls: Array, swings: Swings
) -> tuple[str, list[str]]:
    """Return the drawing's unit, and warnings about any doubt. A scan is always in metres.

    The unit comes from the whole sheet, so that a crop does not change it.
    """
    if sketch.scan:
        return "m", []
    letter_heights = lengths(sketch.texts.points)
    clues = size_clues(walls[~is_astray(walls)], swings.usual_width, letter_heights)
    return choose_unit(clues, sketch.unit, choices.unit)


def _chosen_box(sketch: Sketch, choices: Choices, walls: Array, metres: float) -> Array:
    """Return the box to trace, in metres: the crop, or the whole scan, or else all the walls."""
    if choices.crop:
        return np.array(choices.crop) * metres
    if sketch.scan:
        return sketch.scan.box * metres
    return box_of(walls)


def _floor_box(
    sketch: Sketch, choices: Choices, walls: Array, chosen_box: Array, metres: float
) -> tuple[Array, list[str]]:
    """Return the box of the floor within `chosen_box`, and a warning if it holds several plans."""
    groups = group_walls(clipped(walls, grown(chosen_box, box_size(chosen_box).max())))
    if choices.crop:
        return _without_margin(sketch, chosen_box, groups.boxes), []
    plans = groups.boxes[groups.is_plan]
    if len(plans) > 1 and not sketch.scan:
        return chosen_box, [_several_plans_warning(plans, metres)]
    return chosen_box, []


def _without_margin(sketch: Sketch, crop: Array, group_boxes: Array) -> Array:
    """Shrink a crop to the groups of walls that it touches.

    Raises InputError if it touches none, unless the sketch is a scan.
    """
    is_touched = touches(group_boxes, crop)
    if not is_touched.any():
        if sketch.scan:
            return crop
        raise InputError(f"{sketch.name}: there are no walls in the part that it is cropped to.")
    bounds = box_of(group_boxes[is_touched])
    return np.concatenate([np.maximum(crop[:2], bounds[:2]), np.minimum(crop[2:], bounds[2:])])


def _check_size(name: str, box: Array, unit: str) -> None:
    """Raise InputError if a box, in metres, is too small or too large to be a floor."""
    sides = box_size(box)
    if sides.min() < MIN_FLOOR_SIDE or sides.max() > MAX_FLOOR_SIDE:
        size = " × ".join(units.distance(side, "m") for side in sides)
        raise InputError(
            f"{name}: in {unit}, the walls measure {size}, which is no floor. "
            "Check the layers and the unit."
        )


def _edited(lines: Array, edits: tuple[WallEdit, ...], metres: float) -> Array:
    """Apply the user's edits, which are in units of `metres`, to the walls' lines in metres."""
    for edit in edits:
        line = np.array([[edit.start, edit.end]]) * metres
        if edit.reach is None:
            lines = np.concatenate([lines, line])
        else:
            reach = edit.reach * metres
            lines = LineIndex(lines).without(Strips(line, reach, reach))
    return lines


def _several_plans_warning(plans: Array, metres: float) -> str:
    """Return a warning that suggests a crop for each of the plans' boxes, from left to right."""
    options = []
    for box in plans[np.argsort(plans[:, 0])]:
        crop = (grown(box, CROP_MARGIN) / metres).round(1)
        options.append("--crop=" + ",".join(f"{coordinate:.10g}" for coordinate in crop))
    return Notice(
        f"the sheet seems to hold {len(plans)} plans, which were read as one floor. "
        "Unless they are buildings of one site, crop it to one.",
        advice=to_say_so(listed(options, quote="", joint="or")),
    )


def _door_warnings(
    sketch: Sketch, roles: Array, opened: OpenedWalls, box: Array, metres: float
) -> Iterator[str]:
    """Yield warnings about doors that are drawn over a wall, or that stand in no wall."""
    if opened.cut_count:
        doors = counted(opened.cut_count, "door")
        yield f"opened the wall at {doors}, where it is drawn unbroken."
    hinges = opened.loose_hinges[in_box(opened.loose_hinges, box)]
    if len(hinges) > 1:
        yield from _missed_layer_warnings(sketch, roles, hinges, metres)


def _missed_layer_warnings(
    sketch: Sketch, roles: Array, hinges: Array, metres: float
) -> Iterator[str]:
    """Yield a warning if most of the doors that stand in no wall are at lines of one other layer.

    That points to a layer of walls whose name says nothing. `hinges` are those doors', in metres.
    """
    lines = sketch.lines.points * metres
    is_unused_layer = (roles == Role.OTHER) & ~sketch.is_hidden
    is_candidate = is_unused_layer[sketch.lines.layer] & (lengths(lines) > MAX_LEAF_LENGTH)
    if not is_candidate.any():
        return
    hinge, line = lines_at(hinges, lines[is_candidate])
    _, layers = np.unique([hinge, sketch.lines.layer[is_candidate][line]], axis=1)
    door_counts = np.bincount(layers, minlength=len(roles))
    if door_counts.max() < max(2, len(hinges) / 2):
        return
    missed_layer = sketch.layers[door_counts.argmax()]
    wall_layers = [sketch.layers[index] for index in np.flatnonzero(roles == Role.WALLS)]
    options = " ".join(f"--layer {shlex.quote(name)}" for name in (*wall_layers, missed_layer))
    yield Notice(
        f"{door_counts.max()} doors stand in no wall, but at lines of the layer "
        f'"{missed_layer}". People walk through those, unless you say that they are walls.',
        advice=to_say_so(options),
    )


def _slant_warnings(slant: float, turn: float) -> Iterator[str]:
    """Yield a warning if the walls still slant after the user's `turn`. Both are in degrees."""
    if slant:
        yield Notice(
            f"its walls run at {abs(slant):.3g}° to X and Y. "
            "Rows, halls and walks along right angles follow X and Y, so turn it square.",
            advice=to_say_so(f"--turn={turn + slant:.7g}"),
        )
