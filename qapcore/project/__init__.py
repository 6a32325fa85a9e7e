"""What the user said, and the flows and distances that follow from it."""

from qapcore.project.accounts import Account, Observed
from qapcore.project.distance_wording import (
    about_distances,
    landing_warnings,
    levels_warning,
    scale_warning,
    stairs_warning,
)
from qapcore.project.distances import (
    distance_matrix,
    has_distances,
    is_measured_by_points,
    needs_stairs,
    straight_gaps,
)
from qapcore.project.errands import Errands, errands_of, has_nearest_copies
from qapcore.project.flows import contributions, flow_list, flow_matrix, legs, split_flows
from qapcore.project.kinds import (
    PAIR_RULES,
    PROGRAM_CHANGES,
    ChangeKind,
    Minimise,
    Rating,
    RuleKind,
    Uses,
)
from qapcore.project.layouts import KeptLayout
from qapcore.project.matrix import Matrix
from qapcore.project.project import Project, with_settings, with_tables
from qapcore.project.rules import Rule, Wish
from qapcore.project.scenarios import Change, Scenario
from qapcore.project.settings import Settings
from qapcore.project.sizes import Size, location_sizes, station_size
from qapcore.project.space import (
    SPACES,
    FloorKind,
    Space,
    SpaceEntry,
    SpaceSheet,
    entry_of,
    new_space,
    space_sheets,
)
from qapcore.project.stations import DECIMALS, HALL, Program, Station
from qapcore.project.wishes import groups_of, has_wishes, wish_weights
