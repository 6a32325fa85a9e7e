"""What HiGHS's process tells the search."""

from enum import Enum, auto


class News(Enum):
    LAYOUT = auto()
    BOUND = auto()
    OPTIMAL = auto()
    INFEASIBLE = auto()
    GONE = auto()
