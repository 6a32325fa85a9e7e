"""What the user said, and the flows and distances that follow from it."""

from qapcore.project.distances import (
    about_distances,
    by_points,
    distance_matrix,
    has_distances,
    landing_warnings,
    levels_warning,
    needs_stairs,
    scale_warning,
    stairs_warning,
    straight_gaps,
)
from qapcore.project.errands import Errands, chosen_among, errands_of
from qapcore.project.flows import contributions, flow_list, flow_matrix, legs, split_flows
from qapcore.project.hall import (
    area_of,
    drawn_hall,
    outline_of,
    region_name,
    regions_named,
    ruled_locations,
    spelt_region,
    without_size,
)
from qapcore.project.kinds import (
    PAIR_RULES,
    PROGRAM_CHANGES,
    ChangeKind,
    Minimise,
    Rating,
    RuleKind,
    Uses,
)
from qapcore.project.records import (
    HALL,
    OPEN_HALL,
    Account,
    Change,
    Matrix,
    Observed,
    Program,
    Project,
    Rule,
    Scenario,
    Settings,
    Station,
    Wish,
)
from qapcore.project.rows import DECIMALS, clearance_of, drawing_of, hall_of, with_positions
from qapcore.project.sizes import Size, location_sizes, station_size
from qapcore.project.wishes import groups_of, has_wishes, wish_weights
