"""Reading a large DXF as a floor, against the time that ezdxf takes to load it.

This also measures how soon a drawing past a limit is refused.
"""

import argparse
import random
import tempfile
from pathlib import Path

import ezdxf

from benchmarks.common import in_new_process, main, table
from qapcore.base import limits

ENTITIES, REPEATS = 50_000, 2
_FLOOR = """
import contextlib, io, sys
from qapcore.cli import main
with contextlib.redirect_stdout(io.StringIO()) as printed, \
contextlib.redirect_stderr(io.StringIO()):
    sys.argv[1:] = ["floor", {path!r}, "--json"]
    status = main()
extra = len(json.loads(printed.getvalue())["locations"]) if status == 0 else "refused"
"""


def _building(document: ezdxf.document.Drawing) -> None:
    """Draw 360 rooms along corridors, each with a door, an outline and a name.

    The floor is 120 m × 96 m, drawn in millimetres.
    """
    space, door = document.modelspace(), document.blocks.new("Door")
    door.add_line((0, 0), (0, 900))
    door.add_arc((0, 0), 900, 0, 90)
    space.add_lwpolyline(
        [(-3e3, 0), (12e4, 0), (12e4, 96e3), (-3e3, 96e3)],
        close=True,
        dxfattribs={"layer": "A-WALL"},
    )
    for number in range(360):
        x, y = number % 30 * 4000, number // 30 * 8000 + 2500
        corners = [(x, y), (x, y + 5500), (x + 4000, y + 5500), (x + 4000, y)]
        space.add_lwpolyline(
            [(x + 1000, y), *corners, (x + 1900, y)], dxfattribs={"layer": "A-WALL"}
        )
        space.add_blockref("Door", (x + 1000, y), dxfattribs={"layer": "A-DOOR"})
        space.add_lwpolyline(corners, close=True, dxfattribs={"layer": "A-AREA"})
        space.add_text(
            f"Room {number}",
            height=250,
            dxfattribs={"layer": "A-AREA", "insert": (x + 900, y + 3000)},
        )


def _drawing(kinds: list[str], layer: str) -> ezdxf.document.Drawing:
    document, chance = ezdxf.new(units=4), random.Random(0)
    _building(document)
    space, chair, how = (
        document.modelspace(),
        document.blocks.new("Seat"),
        {"dxfattribs": {"layer": layer}},
    )
    chair.add_lwpolyline([(0, 0), (450, 0), (450, 450), (0, 450)], close=True)
    chair.add_arc((225, 225), 300, 30, 150)
    while len(space) < ENTITIES:
        x, y = chance.uniform(0, 119_000), chance.randrange(12) * 8000 + chance.uniform(7000, 7400)
        points = [(x, y), (x + 500, y), (x + 500, y + 400), (x, y + 400)]
        match chance.choice(kinds):
            case "line":
                space.add_line(*points[:2], **how)
            case "polyline":
                space.add_lwpolyline(points, close=True, **how)
            case "arc":
                space.add_arc((x, y), 300, 0, 120, **how)
            case "block":
                space.add_blockref("Seat", (x, y), **how)
            case "text":
                space.add_mtext(f"{x:.0f} m²", **how).set_location((x, y))
            case "hatch":
                space.add_hatch(**how).paths.add_polyline_path(points)
            case "spline":
                space.add_open_spline(points, **how)
    return document


def floors(_: argparse.Namespace) -> None:
    """Each in a new process. Ours includes every import, and ezdxf's none."""
    mixed = ["line"] * 10 + ["polyline", "arc", "block"] * 2 + ["text", "text", "hatch", "spline"]
    cases = {"a mix, as furniture": (mixed, "A-FURN"), "a mix, as walls": (mixed, "A-WALL")}
    kinds = ("line", "polyline", "arc", "block", "hatch", "spline")
    cases |= {f"each a wall {kind}": ([kind], "A-WALL") for kind in kinds}

    def row(name: str, path: Path) -> tuple[object, ...]:
        _drawing(*cases[name]).saveas(path)
        codes = (
            ("import ezdxf", f"ezdxf.readfile({str(path)!r})"),
            ("", _FLOOR.format(path=str(path))),
        )
        runs = [[in_new_process(*code) for code in codes] for _ in range(REPEATS)]
        (load, *_), (ours, peak, _, rooms) = (min(own) for own in zip(*runs, strict=True))
        return (
            name,
            rooms,
            f"{load:.1f}",
            f"{ours:.1f}",
            f"{ours / (2 * load + 2):.2f}",
            f"{peak:.0f}",
        )

    with tempfile.TemporaryDirectory() as folder:
        header = (
            "50,000 entities",
            "rooms",
            "ezdxf (s)",
            "ours (s)",
            "of twice that plus 2 s",
            "peak (MB)",
        )
        table(header, (row(name, Path(folder, "plan.dxf")) for name in cases))


def refusals(_: argparse.Namespace) -> None:
    line = (
        b"  0\nLINE\n  8\nA-WALL\n 10\n0.0\n 20\n0.0\n 30\n0.0\n"
        b" 11\n1000.0\n 21\n1000.0\n 31\n0.0\n"
    )

    def nested(depth: int, copies: int, lines: int = 0) -> bytes:
        blocks = (
            b"  0\nBLOCK\n  2\nB%d\n%s  0\nENDBLK\n"
            % (at, b"  0\nINSERT\n  2\nB%d\n" % (at - 1) * copies if at else line)
            for at in range(depth)
        )
        entities = b"  0\nINSERT\n  2\nB%d\n" % (depth - 1) + line * lines
        sections = ((b"BLOCKS", b"".join(blocks)), (b"ENTITIES", entities))
        return (
            b"".join(b"  0\nSECTION\n  2\n%s\n%s  0\nENDSEC\n" % one for one in sections)
            + b"  0\nEOF\n"
        )

    most = limits.DRAWING_MB * limits.MB // len(line)
    cases = {
        "too large": (1, 1, most + 9),
        "too many entities, at the largest size": (1, 1, most - 9),
    }
    cases |= {
        "blocks too deep, among 400,000 lines": (99, 1, 400_000),
        "ten copies of ten, twelve deep": (12, 10),
    }
    with tempfile.TemporaryDirectory() as folder:

        def row(name: str) -> tuple[object, ...]:
            (path := Path(folder, "plan.dxf")).write_bytes(nested(*cases[name]))
            seconds, peak, _, outcome = in_new_process("", _FLOOR.format(path=str(path)))
            return name, outcome, f"{seconds:.1f}", f"{peak:.0f}"

        table(("drawing", "outcome", "seconds, with imports", "peak (MB)"), map(row, cases))


if __name__ == "__main__":
    main(__doc__, [floors, refusals])
