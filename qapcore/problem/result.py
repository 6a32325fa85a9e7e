"""What a search returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from qapcore.problem.problem import Problem
from qapcore.project import DECIMALS
from qapcore.search import Layout, TracePoint

# The attributes that `solve --json` gives, in its order. The alternatives follow them.
JSON_KEYS = (
    "model",
    "method",
    "cost",
    "current_cost",
    "saving",
    "lower_bound",
    "proven_optimal",
    "moves",
    "layout",
    "iterations",
    "seconds",
    "seed",
    "threads",
    "params",
    "warnings",
    "assumptions",
    "footprints",
    "slides",
    "walking",
    "current_walking",
    "wishes",
    "searches",
    "searches_at_cost",
)
JSON_KEYS_OF_ALTERNATIVE = ("cost", "moves", "footprints")


@dataclass(frozen=True)
class Result:
    """The best layout that a search found, and what is known about it.

    `cost`, `current_cost`, `saving` and `lower_bound` have one unit: trips × distance per period,
    times Cost per distance, plus placement costs, zone costs and wishes.
    `proven_optimal` says that no layout within the rules costs less.
    Of so many independent `searches`, `searches_at_cost` ended at this cost, which proves nothing.
    `problem`, `places`, `trace` and `others` are internal to the package.
    """

    method: str
    cost: float
    lower_bound: float
    proven_optimal: bool
    iterations: int
    seconds: float
    seed: int
    threads: int
    params: Mapping[str, Any]
    warnings: tuple[str, ...]
    problem: Problem = field(repr=False, compare=False)
    # The layout, as each station's place in the space's own terms.
    places: Layout = field(repr=False)
    # The best cost and the bound over the time of the search.
    trace: tuple[TracePoint, ...] = field(default=(), repr=False, compare=False)
    # The layouts of the `alternatives`.
    others: tuple[Layout, ...] = field(default=(), repr=False, compare=False)
    searches: int = 0
    searches_at_cost: int = 0

    @property
    def model(self) -> str:
        """The name of the model of the space, such as "single" or "rows"."""
        return self.problem.space.name

    @property
    def current_cost(self) -> float | None:
        """The cost of today's layout, or None if there is no such layout."""
        return self.problem.cost(self.problem.current) if self.problem.current else None

    @property
    def saving(self) -> float | None:
        """Today's cost less this layout's, or None if there is no layout today."""
        before = self.current_cost
        return None if before is None else before - self.cost

    @property
    def walking(self) -> float:
        """Trips × distance per period in this layout, whatever else the cost holds."""
        return self.problem.walking(self.places)

    @property
    def current_walking(self) -> float | None:
        """Trips × distance per period in today's layout, or None if there is no such layout."""
        return self.problem.walking(self.problem.current) if self.problem.current else None

    @property
    def wishes(self) -> list[dict[str, Any]]:
        """Each wish but the U's, and each group to keep together, with whether it is met."""
        entries: list[dict[str, Any]] = []
        for wish, is_met, _ in self.problem.verdicts(self.places):
            if wish.rating is None:
                entries.append({"group": wish.names[0], "met": is_met})
            else:
                station, other = wish.names
                rating = str(wish.rating)
                entries.append(
                    {"station": station, "other": other, "rating": rating, "met": is_met}
                )
        return entries

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What the data did not say, and the answer rests on."""
        return self.problem.assumptions

    @property
    def moves(self) -> int | None:
        """The number of stations that leave their place, or None if there is no layout today."""
        return len(self.problem.moved(self.places)) if self.problem.space.has_homes else None

    @property
    def layout(self) -> dict[str, list[str]]:
        """The names of each station's locations: several if it has copies or is spread."""
        layout: dict[str, list[str]] = {}
        for name, place in zip(self.problem.originals, self.places, strict=True):
            layout.setdefault(name, []).extend(self.problem.space.names(place))
        return layout

    @property
    def footprints(self) -> dict[str, list[dict[str, Any]]] | None:
        """Each station's rectangles as x0, y0, x1 and y1, or None if the space has no geometry.

        Where there are several floors, each rectangle has the name of its `floor` too.
        """
        plan = self.problem.plan(self.places)
        outlines = plan.outlines
        if outlines is None:
            return None
        floors = [level.floor or level.name for level in plan.ground.levels]
        footprints: dict[str, list[dict[str, Any]]] = {}
        for name, parts in zip(self.problem.originals, outlines, strict=True):
            for level, rect in parts:
                # Adding 0 turns -0.0 into 0.0.
                corners = [round(float(corner), DECIMALS) + 0.0 for corner in rect.corners]
                entry: dict[str, Any] = dict(zip(("x0", "y0", "x1", "y1"), corners, strict=True))
                if len(floors) > 1:
                    entry["floor"] = floors[level]
                footprints.setdefault(name, []).append(entry)
        return footprints

    @property
    def slides(self) -> list[dict[str, Any]]:
        """The stations that only slide along their row, each with how far it goes."""
        return [
            {"station": self.problem.originals[station], "distance": round(slide.length, DECIMALS)}
            for station, slide in self.problem.space.slides(self.places).items()
        ]

    @property
    def alternatives(self) -> list["Result"]:
        """Good layouts that really differ from this one, best first. Only a hall has any."""
        bare = replace(self, proven_optimal=False, others=(), searches=0, searches_at_cost=0)
        return [
            replace(bare, cost=self.problem.cost(layout), places=layout) for layout in self.others
        ]

    def as_json(self) -> dict[str, Any]:
        """Return the keys and values that `solve --json` prints."""
        alternatives = [
            {key: getattr(alternative, key) for key in JSON_KEYS_OF_ALTERNATIVE}
            for alternative in self.alternatives
        ]
        return {key: getattr(self, key) for key in JSON_KEYS} | {"alternatives": alternatives}
