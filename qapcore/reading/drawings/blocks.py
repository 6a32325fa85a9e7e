"""A DXF's blocks, each read once and then put wherever it is used."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from ezdxf.lldxf.encoding import decode_dxf_unicode

from qapcore.base import Array, limits, tidy
from qapcore.reading.drawings.census import too_deep, too_large
from qapcore.reading.drawings.entities import Collector
from qapcore.tracing.layers import Role, role_by_name
from qapcore.tracing.sketch import Items

Shapes = tuple[Items, ...]
# A block's contents on this layer take the layer that the block is put on.
INHERITING = 0
# A block with more lines is no single door or desk, whatever it is called.
LARGEST_HINTED = 2000
_HINTS = (Role.DOORS, Role.WINDOWS, Role.DOORS_AND_WINDOWS, Role.FURNITURE)


def readable(name: str) -> str:
    return tidy(decode_dxf_unicode(name).encode(errors="replace").decode())


class Flattener:
    """It notes what it leaves out: kinds that are `unread`, blocks that are `circular`, `missing` or `outside`."""

    def __init__(self, name: str, blocks: Any) -> None:
        self.name, self._blocks = name, blocks
        self.layers, self.words, self.unread = ["0"], list[str](), Counter[str]()
        self.circular, self.missing, self.outside = set[str](), set[str](), set[str]()
        self._numbers = {"0": INHERITING}
        self._done: dict[str, tuple[Shapes, int] | None] = {}
        self._made = 0

    def _layer(self, entity: Any) -> int:
        name = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
        if (number := self._numbers.get(name.lower())) is None:
            number = self._numbers[name.lower()] = len(self.layers)
            self.layers.append(readable(name))
        return number

    def flat(self, entities: Iterable[Any], depth: int = 0) -> tuple[Shapes, int]:
        """The lines, curves and texts, and how deep blocks lie within them."""
        own, inserts = Collector(self.words), defaultdict[str, list[Any]](list)
        for entity in entities:
            try:
                if entity.dxf.is_supported("invisible") and entity.dxf.invisible:
                    continue
                if entity.dxftype() == "INSERT":
                    inserts[entity.dxf.name.lower()].append((entity, *_placing(entity)))
                    for label in entity.attribs:
                        own.add(label, self._layer(label) or self._layer(entity))
                elif not own.add(entity, self._layer(entity)):
                    self.unread[entity.dxftype()] += 1
            except (
                Exception
            ):  # A damaged entity fails in many ways, and the rest still make a floor.
                self.unread[f"damaged {entity.dxftype()}"] += 1
        parts, deepest = [own.gathered()], 0
        for uses in inserts.values():
            if block := self._block(uses[0][0].dxf.name, depth + 1):
                parts.append(self._placed(block[0], uses))
                deepest = max(deepest, block[1] + 1)
        if deepest > limits.BLOCK_NESTING:
            raise too_deep(self.name)
        return tuple(map(Items.joined, zip(*parts, strict=True))), deepest

    def _block(self, name: str, depth: int) -> tuple[Shapes, int] | None:
        if depth > limits.BLOCK_NESTING:
            raise too_deep(self.name)
        if (layout := self._blocks.get(name)) is None:
            self.missing.add(readable(name))
        elif layout.block.is_xref or layout.block.is_xref_overlay:
            self.outside.add(readable(name))
        elif name.lower() not in self._done:
            self._done[name.lower()] = None
            shapes, deepest = self.flat(layout, depth)
            if (hint := role_by_name(readable(name))) in _HINTS and len(
                shapes[0].points
            ) <= LARGEST_HINTED:
                for items in shapes:
                    items.hint[(items.hint < 0) & (items.layer == INHERITING)] = hint
            self._done[name.lower()] = shapes, deepest
        elif self._done[name.lower()] is None:
            self.circular.add(readable(name))
        return self._done.get(name.lower())

    def _placed(self, shapes: Shapes, uses: list[Any]) -> Shapes:
        copies = [columns * rows for *_, (columns, rows) in uses]
        # Each level of blocks makes its lines anew, so a real drawing may need a few times its final number.
        count = sum(copies) * (sum(len(items.points) for items in shapes) or 1)
        self._made += count
        if count > limits.DRAWING_LINES or self._made > 2 * limits.DRAWING_LINES:
            raise too_large(self.name, limits.DRAWING_LINES, "lines")
        matrices = np.concatenate([matrix for use in uses for matrix in _copies(*use)])
        layers = np.repeat([self._layer(entity) for entity, *_ in uses], copies).astype(np.int32)[
            :, None
        ]
        return tuple(
            Items(
                (items.points.reshape(-1, 2) @ matrices[:, :2] + matrices[:, 2:]).reshape(
                    -1, *items.points.shape[1:]
                ),
                np.where(items.layer == INHERITING, layers, items.layer).ravel(),
                np.tile(items.hint, len(layers)),
                np.tile(items.detail, len(layers)),
            )
            for items in shapes
        )


def _placing(insert: Any) -> tuple[Array, tuple[int, int]]:
    """Where the block's X, Y and origin go; and how many columns and rows of it there are."""
    matrix, dxf = insert.matrix44(), insert.dxf
    counts = ((dxf.column_count, dxf.column_spacing), (dxf.row_count, dxf.row_spacing))
    columns, rows = (max(count, 1) if spacing else 1 for count, spacing in counts)
    return np.array([matrix.get_row(row)[:2] for row in (0, 1, 3)]), (columns, rows)


def _copies(insert: Any, matrix: Array, grid: tuple[int, int]) -> Iterator[Array]:
    """The spacing turns with the block, but is not scaled."""
    if grid == (1, 1):
        yield matrix[None]
        return
    dxf = insert.dxf
    steps = matrix[:2] / [[dxf.xscale], [dxf.yscale]] * [[dxf.column_spacing], [dxf.row_spacing]]
    matrices = np.repeat(matrix[None], grid[0] * grid[1], axis=0)
    matrices[:, 2] += np.indices(grid).reshape(2, -1).T @ steps
    yield matrices
