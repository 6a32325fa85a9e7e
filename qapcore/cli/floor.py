"""`qapcore floor`."""

import json
from argparse import ArgumentParser, Namespace

from qapcore.base import number
from qapcore.cli.files import add_drawing, told_drawing
from qapcore.cli.printing import plain, print_table, warn
from qapcore.errors import InputError
from qapcore.reading.drawings.floors import walls_in
from qapcore.reading.drawings.kinds import kind_of, sketch_of
from qapcore.reading.files.opening import open_paths
from qapcore.tracing.choices import choices_from_options
from qapcore.tracing.drawing_unit import UNIT_NAMES
from qapcore.tracing.layers import Role
from qapcore.tracing.trace import Use, trace


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a DXF drawing of one floor")
    add_drawing(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: Namespace) -> None:
    drawings = [source for source in open_paths([options.file]) if kind_of(*source)]
    if len(drawings) != 1:
        raise InputError(
            f"{options.file}: {'name one drawing' if drawings else 'this is no DXF drawing'}."
        )
    choices = choices_from_options(**told_drawing(options))
    (traced,) = trace(walls_in([sketch_of(*drawings[0])], choices))
    walls = traced.walls
    width, depth = (round(float(side), 6) for side in walls.box[2:] - walls.box[:2])
    layers = sorted(zip(map(Role, walls.roles), walls.sketch.layers, strict=True))
    if options.json:
        found = {"width": plain(width), "depth": plain(depth), "unit": walls.unit}
        found["layers"] = [{"name": name, "role": role.wording} for role, name in layers]
        found["locations"] = [
            {"name": place.name, "area": plain(round(place.area, 4)), "use": str(place.use)}
            for place in traced.places
        ]
        print(json.dumps(found | {"warnings": traced.warnings}))
        return
    warn(traced.warnings)
    print(
        f"The walls measure {number(width)} m × {number(depth)} m. The drawing is in {UNIT_NAMES[walls.unit]}.\n"
    )
    print_table([("Layer", "Read as"), *((name, role.wording) for role, name in layers)])
    rooms = [
        (name, number(area), "" if use == Use.LOCATION else use)
        for name, area, use, *_ in traced.places
    ]
    print()
    print_table([("Room", "Area (m²)", ""), *rooms] if rooms else [("No named room was found.",)])
