"""Geometry: rectangles, drawn floors, walks and distances. It knows no station."""

from qapcore.geometry.aisles import Aisles
from qapcore.geometry.drawn import (
    AISLE,
    WALL,
    Floor,
    cells_by_mark,
    check_size,
    drawn_locations,
    largest_rectangles,
    named_levels,
    names_a_link,
    traced_rooms,
)
from qapcore.geometry.faults import cell_address, fault_at, floor_faults
from qapcore.geometry.flights import flights
from qapcore.geometry.free import free_boxes_without, free_rectangles
from qapcore.geometry.gaps import drawn_gaps, point_gaps
from qapcore.geometry.ground import Ground, Level, drawn_ground, rectangles_by_value
from qapcore.geometry.measures import MeasureFrom, Measures, Metric
from qapcore.geometry.painting import aisle_floor, painted
from qapcore.geometry.points import (
    Location,
    Positions,
    Stairs,
    flat_lengths,
    point_distances,
    positions,
)
from qapcore.geometry.rectangles import Rect, box_gaps, boxes_overlap, corners_of
from qapcore.geometry.rows import Facing, Row
from qapcore.geometry.rows_floor import RowsFloor
from qapcore.geometry.schematic import clear_box, point_ground
from qapcore.geometry.traced.passages import passages
from qapcore.geometry.walking import walks
