"""What a search and the process that runs HiGHS send to each other."""

from enum import Enum, auto
from typing import Any, NamedTuple

from qapcore.search import Layout
from qapcore.spaces.locations.milp.size import MilpForm
from qapcore.spaces.locations.model import LocationsProblem


class WorkerJob(NamedTuple):
    """What the worker process is to solve."""

    problem: LocationsProblem
    form: MilpForm
    # A feasible layout to start from, if one is known.
    start: Layout | None
    seed: int
    # The most nodes of HiGHS's search tree, or None for no limit.
    node_limit: int | None


class WorkerEvent(Enum):
    """What a message from the worker reports. The comments give the message's value."""

    LAYOUT = auto()  # a layout that HiGHS found
    BOUND = auto()  # a BoundReport
    OPTIMAL = auto()  # the cost that is proven to be the least
    UNSURE = auto()  # None: the program was solved, but too coarsely for a proof
    INFEASIBLE = auto()  # None: it is proven that there is no layout
    EXITED = auto()  # the process's exit code


class BoundReport(NamedTuple):
    """A lower bound, and the number of nodes that HiGHS has searched to reach it."""

    bound: float
    nodes: int


class WorkerMessage(NamedTuple):
    """One message from the worker process."""

    event: WorkerEvent
    value: Any = None
