"""What a space provides to the runner: its methods, bounds and checks."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, NamedTuple

from qapcore.search.method import Method
from qapcore.search.problem import Layout
from qapcore.search.run import Run

# Pairs of a tiny project and the name of a method, which are solved to compile the kernels.
Rehearsals = Sequence[tuple[Any, str]]


class Export(NamedTuple):
    """The problem as a file for another solver."""

    name: str
    ending: str  # of the file's name
    text: Callable[[], str]  # builds the file's contents


class Solver(NamedTuple):
    """The methods for one kind of problem, and the functions that support them.

    Only `methods` is required.
    """

    # One of the methods is called auto.
    methods: Sequence[Method]
    # Returns a quick lower bound, which holds under the rules.
    bound: Callable[[Any], float] = lambda problem: 0.0
    # Raises InfeasibleError for what can be seen without a search.
    check: Callable[[Any], None] = lambda problem: None
    # For a run without a layout: offers any, or raises why there is none, within so many seconds.
    settle: Callable[[Run, float], None] = lambda run, seconds: None
    # Returns, within so many seconds, a layout with the fewest moves and whether that is proven.
    # False means that it was tried in vain.
    nearest_layout: Callable[[Any, float], tuple[Layout, bool] | Literal[False] | None] = (
        lambda problem, seconds: None
    )
    # Returns layouts of the same cost as the given one, of which one may move fewer stations.
    twins: Callable[[Any, Layout], Iterable[Layout]] = lambda problem, layout: ()
    # Returns a few good layouts, of those that a run `also_found`, that differ from its best.
    others: Callable[[Any, Layout, Sequence[Layout]], Sequence[Layout]] = (
        lambda problem, best, also_found: ()
    )
    # Returns the files in which the problem can be given to other solvers.
    exports: Callable[[Any], list[Export]] = lambda problem: []
    # Says whether the method `exact`, given time, would raise the quick bound.
    can_tighten: Callable[[Any], bool] = lambda problem: False
    # Between them, the rehearsals call every kernel.
    rehearsals: Rehearsals = ()
