"""Geometry: rectangles, drawn floors, walks and distances. It knows no station."""

from qapcore.floor.aisles import Aisles
from qapcore.floor.drawn import (
    AISLE,
    WALL,
    Floor,
    aisle_floor,
    cells_by_mark,
    check_size,
    drawn_locations,
    largest_rectangles,
    named_levels,
    names_a_link,
    painted,
    traced_rooms,
)
from qapcore.floor.faults import fault_at, floor_faults
from qapcore.floor.flights import flights
from qapcore.floor.free import corners_of, free_rectangles, without
from qapcore.floor.gaps import drawn_gaps, point_gaps
from qapcore.floor.ground import Ground, Level, Rect, blocks, drawn_ground
from qapcore.floor.hall import Hall
from qapcore.floor.measures import MeasureFrom, Measures, Metric
from qapcore.floor.points import Location, Positions, Stairs, flat_lengths, point_distances, positions
from qapcore.floor.rows import Facing, Row
from qapcore.floor.schematic import clear_box, point_ground
from qapcore.floor.traced.passages import passages
from qapcore.floor.walking import walks
