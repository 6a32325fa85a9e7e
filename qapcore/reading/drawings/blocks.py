"""A DXF's blocks, each read once and then placed wherever it is inserted."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from ezdxf.lldxf.encoding import decode_dxf_unicode

from qapcore.base import Array, limits, tidy
from qapcore.reading.drawings.entities import DrawnItems, EntityCollector
from qapcore.reading.drawings.size_check import too_deep, too_large
from qapcore.tracing.layers import Role, role_by_name
from qapcore.tracing.sketch import NO_HINT, Items

# The index of layer "0". A block's contents on it take the layer that the block is inserted on.
INHERITING_LAYER = 0
# A block with more lines is no single door or desk, whatever it is called.
MAX_LINES_FOR_HINT = 2000
_HINTED_ROLES = (Role.DOORS, Role.WINDOWS, Role.DOORS_AND_WINDOWS, Role.FURNITURE)


def readable(name: str) -> str:
    """Return a layer's or block's name tidied, with escapes decoded and bad bytes replaced."""
    return tidy(decode_dxf_unicode(name).encode(errors="replace").decode())


class Flattened(NamedTuple):
    """The contents of a block or layout, with all the blocks within it placed."""

    items: DrawnItems
    nesting: int  # how many levels of blocks lie within it


class _Insert(NamedTuple):
    """An INSERT entity, which places a block once or as a grid of copies."""

    entity: Any
    matrix: Array  # 3 × 2: where the block's x axis, y axis and origin go
    columns: int
    rows: int

    @classmethod
    def of(cls, entity: Any) -> "_Insert":
        """Read an INSERT. Columns or rows without any spacing count as one."""
        dxf = entity.dxf
        matrix = entity.matrix44()
        return cls(
            entity,
            matrix=np.array([matrix.get_row(row)[:2] for row in (0, 1, 3)]),
            columns=max(dxf.column_count, 1) if dxf.column_spacing else 1,
            rows=max(dxf.row_count, 1) if dxf.row_spacing else 1,
        )

    def copy_matrices(self) -> Array:
        """Return the matrix of each copy. The spacing turns with the block, but is not scaled."""
        if self.columns == self.rows == 1:
            return self.matrix[None]
        dxf = self.entity.dxf
        unit_axes = self.matrix[:2] / [[dxf.xscale], [dxf.yscale]]
        steps = unit_axes * [[dxf.column_spacing], [dxf.row_spacing]]
        matrices = np.repeat(self.matrix[None], self.columns * self.rows, axis=0)
        matrices[:, 2] += np.indices((self.columns, self.rows)).reshape(2, -1).T @ steps
        return matrices


class Flattener:
    """Turns the entities of a DXF into plain items, with every block placed.

    It gathers these while it reads:
    `layers` are the names that the items' layers index, and `words` those that their texts index.
    `unread` counts by type the entities that could not be read.
    `circular` names the blocks that contain themselves.
    `missing` names the blocks that are inserted but not defined.
    `external` names the blocks that refer to other files.
    """

    def __init__(self, file: str, blocks: Any) -> None:
        self.layers = ["0"]
        self.words: list[str] = []
        self.unread: Counter[str] = Counter()
        self.circular: set[str] = set()
        self.missing: set[str] = set()
        self.external: set[str] = set()
        self._file = file
        self._blocks = blocks
        self._layer_indexes = {"0": INHERITING_LAYER}
        # By name in lower case. A block that is still being read has None.
        self._flattened_blocks: dict[str, Flattened | None] = {}
        self._placed_item_count = 0

    def flatten(self, entities: Iterable[Any], depth: int = 0) -> Flattened:
        """Return the items of a layout or block, with the blocks that it inserts placed.

        `depth` is the number of blocks that the entities lie within. Raises InputError if blocks
        are nested too deeply, or make too many lines.
        """
        items, inserts_by_block = self._collect(entities)
        parts = [items]
        nesting = 0
        for inserts in inserts_by_block.values():
            block = self._flattened_block(inserts[0].entity.dxf.name, depth + 1)
            if block:
                parts.append(self._place(block.items, inserts))
                nesting = max(nesting, block.nesting + 1)
        if nesting > limits.BLOCK_NESTING:
            raise too_deep(self._file)
        return Flattened(DrawnItems.joined(parts), nesting)

    def _collect(self, entities: Iterable[Any]) -> tuple[DrawnItems, dict[str, list[_Insert]]]:
        """Return the items that the visible entities draw themselves, and the inserts by block."""
        collector = EntityCollector(self.words)
        inserts_by_block = defaultdict[str, list[_Insert]](list)
        for entity in entities:
            try:
                if entity.dxf.is_supported("invisible") and entity.dxf.invisible:
                    continue
                if entity.dxftype() == "INSERT":
                    insert = _Insert.of(entity)
                    inserts_by_block[entity.dxf.name.lower()].append(insert)
                    for attribute in entity.attribs:
                        layer = self._layer_index(attribute)
                        if layer == INHERITING_LAYER:
                            layer = self._layer_index(entity)
                        collector.add(attribute, layer)
                elif not collector.add(entity, self._layer_index(entity)):
                    self.unread[entity.dxftype()] += 1
            except Exception:
                # A damaged entity fails in many ways, and the rest still make a floor.
                self.unread[f"damaged {entity.dxftype()}"] += 1
        return collector.items(), inserts_by_block

    def _layer_index(self, entity: Any) -> int:
        """Return the index in `layers` of an entity's layer, which is added if it is new."""
        name = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
        index = self._layer_indexes.get(name.lower())
        if index is None:
            index = self._layer_indexes[name.lower()] = len(self.layers)
            self.layers.append(readable(name))
        return index

    def _flattened_block(self, name: str, depth: int) -> Flattened | None:
        """Return a block's contents, read only once; None if missing, external or circular."""
        if depth > limits.BLOCK_NESTING:
            raise too_deep(self._file)
        layout = self._blocks.get(name)
        if layout is None:
            self.missing.add(readable(name))
            return None
        if layout.block.is_xref or layout.block.is_xref_overlay:
            self.external.add(readable(name))
            return None
        block_key = name.lower()
        if block_key not in self._flattened_blocks:
            self._flattened_blocks[block_key] = None
            block = self.flatten(layout, depth)
            _add_hint(block.items, readable(name))
            self._flattened_blocks[block_key] = block
        elif self._flattened_blocks[block_key] is None:
            self.circular.add(readable(name))
        return self._flattened_blocks[block_key]

    def _place(self, block: DrawnItems, inserts: list[_Insert]) -> DrawnItems:
        """Return a block's items wherever the inserts put them; InputError if that is too many."""
        copy_counts = [insert.columns * insert.rows for insert in inserts]
        item_count = sum(copy_counts) * max(sum(len(items.points) for items in block), 1)
        # Each level of blocks makes its lines anew, so a real drawing may need a few times its
        # final number.
        self._placed_item_count += item_count
        if item_count > limits.DRAWING_LINES or self._placed_item_count > 2 * limits.DRAWING_LINES:
            raise too_large(self._file, limits.DRAWING_LINES, "lines")
        matrices = np.concatenate([insert.copy_matrices() for insert in inserts])
        insert_layers = [self._layer_index(insert.entity) for insert in inserts]
        copy_layers = np.repeat(insert_layers, copy_counts).astype(np.int32)
        return DrawnItems(*(_copies_of(items, matrices, copy_layers) for items in block))


def _add_hint(block: DrawnItems, name: str) -> None:
    """Give a small block's items the role that its name suggests as their hint, in place.

    Items that have a hint already, or a layer that they do not inherit, are left as they are.
    """
    role = role_by_name(name)
    if role in _HINTED_ROLES and len(block.lines.points) <= MAX_LINES_FOR_HINT:
        for items in block:
            items.hint[(items.hint == NO_HINT) & (items.layer == INHERITING_LAYER)] = role


def _copies_of(items: Items, matrices: Array, copy_layers: Array) -> Items:
    """Return a copy of the items for each matrix, given the layer that each copy is inserted on."""
    points = items.points.reshape(-1, 2) @ matrices[:, :2] + matrices[:, 2:]
    layers = np.where(items.layer == INHERITING_LAYER, copy_layers[:, None], items.layer)
    return Items(
        points=points.reshape(-1, *items.points.shape[1:]),
        layer=layers.ravel(),
        hint=np.tile(items.hint, len(matrices)),
        detail=np.tile(items.detail, len(matrices)),
    )
