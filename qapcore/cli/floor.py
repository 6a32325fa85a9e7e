"""`qapcore floor`, which says what a DXF drawing is read as."""

import json
from argparse import ArgumentParser, Namespace

from qapcore.base import number
from qapcore.cli.files import add_drawing, drawing_options
from qapcore.cli.printing import int_if_whole, print_table, warn
from qapcore.errors import InputError
from qapcore.reading.drawings.floors import walls_in
from qapcore.reading.drawings.kinds import kind_of, sketch_of
from qapcore.reading.files.opening import open_paths
from qapcore.tracing.choices import choices_from_options
from qapcore.tracing.drawing_unit import UNIT_NAMES
from qapcore.tracing.layers import Role
from qapcore.tracing.trace import Traced, Use, trace
from qapcore.tracing.walls import Walls


def add_arguments(parser: ArgumentParser) -> None:
    """Add the drawing's path, the options on how to read it, and --json."""
    parser.add_argument("file", metavar="FILE", help="a DXF drawing of one floor")
    add_drawing(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: Namespace) -> None:
    """Trace one drawing, and print its size, its layers and its rooms."""
    drawings = [source for source in open_paths([options.file]) if kind_of(*source)]
    if not drawings:
        raise InputError(f"{options.file}: this is no DXF drawing.")
    if len(drawings) > 1:
        raise InputError(f"{options.file}: name one drawing.")
    choices = choices_from_options(**drawing_options(options))
    (traced,) = trace(walls_in([sketch_of(*drawings[0])], choices))
    if options.json:
        _print_json(traced)
    else:
        _print_text(traced)


def _size(walls: Walls) -> tuple[float, float]:
    """Return the width and the depth of the box around the walls, in metres."""
    left, bottom, right, top = walls.box.tolist()
    return round(float(right - left), 6), round(float(top - bottom), 6)


def _layers(walls: Walls) -> list[tuple[str, str]]:
    """List each layer's name with the words for its role, sorted by role and then by name."""
    by_role = sorted(zip(map(Role, walls.roles), walls.sketch.layers, strict=True))
    return [(name, role.wording) for role, name in by_role]


def _print_json(traced: Traced) -> None:
    """Print what the drawing was read as, as one JSON object."""
    width, depth = _size(traced.walls)
    output = {
        "width": int_if_whole(width),
        "depth": int_if_whole(depth),
        "unit": traced.walls.unit,
        "layers": [{"name": name, "role": role} for name, role in _layers(traced.walls)],
        "locations": [
            {"name": room.name, "area": int_if_whole(round(room.area, 4)), "use": str(room.use)}
            for room in traced.places
        ],
        "warnings": traced.warnings,
    }
    print(json.dumps(output))


def _print_text(traced: Traced) -> None:
    """Print the drawing's size, a table of its layers, and a table of its rooms."""
    warn(traced.warnings)
    width, depth = _size(traced.walls)
    print(
        f"The walls measure {number(width)} m × {number(depth)} m. "
        f"The drawing is in {UNIT_NAMES[traced.walls.unit]}.\n"
    )
    print_table([("Layer", "Read as"), *_layers(traced.walls)])
    print()
    rooms = [
        (room.name, number(room.area), "" if room.use == Use.LOCATION else room.use)
        for room in traced.places
    ]
    if rooms:
        print_table([("Room", "Area (m²)", ""), *rooms])
    else:
        print("No named room was found.")
