"""What HiGHS's process tells the search."""

from enum import Enum, auto


class News(Enum):
    LAYOUT = auto()
    BOUND = auto()
    OPTIMAL = auto()
    UNSURE = auto()  # solved, but too coarsely for a proof
    INFEASIBLE = auto()
    GONE = auto()
