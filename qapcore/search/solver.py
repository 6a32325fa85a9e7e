"""What a model brings to a search."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, NamedTuple

from qapcore.search.method import Method
from qapcore.search.problem import Layout
from qapcore.search.run import Run

Rehearsals = Sequence[tuple[Any, str]]


class Export(NamedTuple):
    """The problem as a file for another solver."""

    name: str
    ending: str
    text: Callable[[], str]


class Solver(NamedTuple):
    """Only `methods` is needed, and one of them is called auto."""

    methods: Sequence[Method]
    # A quick lower bound, which holds under the rules.
    bound: Callable[[Any], float] = lambda problem: 0.0
    # Raises InfeasibleError for what can be seen without a search.
    check: Callable[[Any], None] = lambda problem: None
    # For a run without a layout: offer any, or raise why there is none, within so many seconds.
    settle: Callable[[Run, float], None] = lambda run, seconds: None
    # Within so many seconds, a layout with the fewest moves, and whether that is proven. False if it was tried in vain.
    nearest_layout: Callable[[Any, float], tuple[Layout, bool] | Literal[False] | None] = (
        lambda problem, seconds: None
    )
    # Layouts of the same cost, of which one may move fewer stations.
    twins: Callable[[Any, Layout], Iterable[Layout]] = lambda problem, layout: ()
    # Of the layouts that a run `also_found`, a few good ones that differ from its best.
    others: Callable[[Any, Layout, Sequence[Layout]], Sequence[Layout]] = (
        lambda problem, best, found: ()
    )
    exports: Callable[[Any], list[Export]] = lambda problem: []
    # Would `exact`, given time, raise the quick bound?
    can_tighten: Callable[[Any], bool] = lambda problem: False
    # Tiny projects and methods, which between them call every kernel.
    rehearsals: Rehearsals = ()
