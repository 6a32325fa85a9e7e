"""The first half of tracing: which lines are walls, how large they are, and where their doors are."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qapcore.base import Array, counted, listed, units
from qapcore.errors import AS_OPTION, InputError
from qapcore.geometry.traced.lines import NO_LINES, box_of, grown, in_box, lengths
from qapcore.geometry.traced.nearby import Nearby, Strips, clipped
from qapcore.geometry.traced.survey import METRES
from qapcore.tracing import doubt
from qapcore.tracing.choices import Choices, Touch
from qapcore.tracing.doors import lines_at, opened, swings_of
from qapcore.tracing.layers import BARRIERS, Role, item_roles, roles_of
from qapcore.tracing.sheet import groups_of, is_astray, slant_of, touches
from qapcore.tracing.sketch import Items, Sketch

# In metres: how far outside the walls a window may lie, and the sides of a floor.
BAY, SHORTEST_SIDE, LONGEST_SIDE = 3.0, 1e-3, 20_000
LONGER_THAN_LEAF = 1.3


@dataclass(frozen=True, eq=False)
class Walls:
    """In metres. `box` is around the walls, and `extent` around the windows too. `slant` is in degrees."""

    sketch: Sketch
    choices: Choices
    roles: Array
    line_roles: Array
    unit: str
    lines: Array
    doorways: Array
    box: Array
    extent: Array
    slant: float
    warnings: tuple[str, ...]

    @cached_property
    def metres(self) -> float:
        """In one of the drawing's units."""
        return METRES[self.unit]

    def in_metres(self, items: Items) -> Items:
        return items._replace(points=items.points * self.metres)


def _touched(lines: Array, edits: tuple[Touch, ...], metres: float) -> Array:
    for start, end, reach in edits:
        line = np.array([[start, end]]) * metres
        if reach is None:
            lines = np.concatenate([lines, line])
        else:
            lines = Nearby(lines).without(Strips(line, reach * metres, reach * metres))
    return lines


def _several_plans(plans: Array, metres: float) -> str:
    corners = ((grown(box, 0.5) / metres).round(1) for box in plans[np.argsort(plans[:, 0])])
    options = listed(
        ("--crop=" + ",".join(f"{at:.10g}" for at in box) for box in corners), quote="", joint="or"
    )
    advice = f"Unless they are buildings of one site, crop it to one.{AS_OPTION}{options}"
    return f"the sheet seems to hold {len(plans)} plans, which were read as one floor. {advice}"


def _missed_walls(sketch: Sketch, roles: Array, hinges: Array, metres: float) -> Iterator[str]:
    """Doors that stand in no wall point to a layer of walls under a name that says nothing."""
    is_free = (roles == Role.OTHER) & ~np.isin(sketch.layers, list(sketch.hidden))
    lines = sketch.lines.points * metres if len(hinges) > 1 else NO_LINES
    if len(lines) and len(
        long := np.flatnonzero(is_free[sketch.lines.layer] & (lengths(lines) > LONGER_THAN_LEAF))
    ):
        hinge, line = lines_at(hinges, lines[long])
        doors = np.bincount(
            np.unique([hinge, sketch.lines.layer[long[line]]], axis=1)[1], minlength=len(roles)
        )
        if doors.max() >= max(2, len(hinges) / 2):
            layer, walls = (
                sketch.layers[doors.argmax()],
                [*np.array(sketch.layers)[roles == Role.WALLS]],
            )
            options = " ".join(f"--layer {shlex.quote(str(name))}" for name in (*walls, layer))
            found = f'{doors.max()} doors stand in no wall, but at lines of the layer "{layer}".'
            yield f"{found} People walk through those, unless you say that they are walls.{AS_OPTION}{options}"


def _cropped(sketch: Sketch, crop: Array, groups: Array) -> Array:
    """Without the margin that was marked around a plan."""
    if not (met := touches(groups, crop)).any():
        if sketch.scan:
            return crop
        raise InputError(f"{sketch.name}: there are no walls in the part that it is cropped to.")
    around = box_of(groups[met])
    return np.concatenate([np.maximum(crop[:2], around[:2]), np.minimum(crop[2:], around[2:])])


def walls_of(sketch: Sketch, choices: Choices) -> Walls:
    sketch = sketch.turned(-choices.turn)
    roles, warnings = roles_of(sketch, choices.walls, choices.ignored)
    ignored = np.isin(sketch.layers, [*choices.ignored, *sketch.hidden]) & (roles != Role.WALLS)
    points, line_roles = sketch.lines.points, item_roles(sketch.lines, roles, ignored)
    is_drawn = (points[:, 0] != points[:, 1]).any(axis=1)
    walls = points[(line_roles == Role.WALLS) & is_drawn]
    if not len(walls) and not sketch.scan:
        raise InputError(
            f"{sketch.name}: there are no walls. Name their layers, from {listed(sketch.layers, 40)}."
        )
    if len(walls) and not choices.crop and (astray := is_astray(walls)).any():
        walls = walls[~astray]
        warnings.append(
            f"left out {counted(astray.sum(), 'line')} of the walls' layers, far from all the rest."
        )
    seen = (
        np.array(choices.crop) if choices.crop else sketch.scan[1] if sketch.scan else box_of(walls)
    )
    curve_roles = item_roles(sketch.curves, roles, ignored)
    swings = swings_of(sketch.curves.points, curve_roles, points[line_roles != Role.FURNITURE])

    # The unit comes from the whole sheet, so that a crop does not change it.
    unit = "m"
    if not sketch.scan:
        signs = doubt.signs_of(
            walls[~is_astray(walls)], swings.usual_width, lengths(sketch.texts.points)
        )
        unit, doubts = doubt.unit_of(signs, sketch.unit, choices.unit)
        warnings += doubts
    metres = METRES[unit]
    walls, reach = walls * metres, seen * metres
    groups, is_plan = groups_of(clipped(walls, grown(reach, (reach[2:] - reach[:2]).max())))
    box, plans = _cropped(sketch, reach, groups) if choices.crop else reach, groups[is_plan]
    _check_size(sketch.name, box, unit)
    if len(plans) > 1 and not (choices.crop or sketch.scan):
        warnings.append(_several_plans(plans, metres))

    reach = reach if choices.crop else grown(box, BAY)
    windows = clipped(points[np.isin(line_roles, BARRIERS[1:]) & is_drawn] * metres, reach)
    door_lines = clipped(points[line_roles == Role.DOORS] * metres, reach)
    barriers = np.concatenate([clipped(walls, box), windows])
    lines, doorways, cut, loose = opened(
        barriers, swings._replace(radii=swings.radii * metres), door_lines
    )
    if cut:
        warnings.append(f"opened the wall at {counted(cut, 'door')}, where it is drawn unbroken.")
    warnings += _missed_walls(sketch, roles, loose[in_box(loose, box)], metres)
    if slant := slant_of(barriers):
        harm = "Rows, halls and walks along right angles follow X and Y, so turn it square."
        warnings.append(
            f"its walls run at {abs(slant):.3g}° to X and Y. {harm}{AS_OPTION}--turn={choices.turn + slant:.7g}"
        )
    extent = box_of(np.concatenate([box.reshape(1, 2, 2), clipped(lines, grown(box, BAY))]))
    lines = clipped(_touched(lines, choices.touches, metres), extent)
    doorways = doorways[in_box(doorways.mean(axis=1), extent)]
    found = (*sketch.warnings, *warnings)
    return Walls(
        sketch,
        choices,
        roles,
        line_roles,
        unit,
        lines,
        doorways,
        box,
        extent,
        slant=slant,
        warnings=found,
    )


def _check_size(name: str, box: Array, unit: str) -> None:
    sides = box[2:] - box[:2]
    if sides.min() < SHORTEST_SIDE or sides.max() > LONGEST_SIDE:
        size = " × ".join(units.distance(side, "m") for side in sides)
        raise InputError(
            f"{name}: in {unit}, the walls measure {size}, which is no floor. Check the layers and the unit."
        )
