"""What a search returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from qapcore.problem.problem import Problem
from qapcore.project import DECIMALS
from qapcore.search import Layout, Point


@dataclass(frozen=True)
class Result:
    """The best layout found, and what is known about it.

    `cost`, `current_cost`, `saving` and `lower_bound` are in the same unit: trips × distance per period, times Cost
    per distance, plus placement and zone costs and any wishes. `proven_optimal` says that no layout within the rules
    costs less. Of so many independent `searches`, `searches_at_cost` ended at this cost, which proves nothing.
    `problem`, `places`, `trace` and `others` are for the package's own use.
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
    places: Layout = field(repr=False)
    trace: tuple[Point, ...] = field(default=(), repr=False, compare=False)
    others: tuple[Layout, ...] = field(default=(), repr=False, compare=False)
    searches: int = 0
    searches_at_cost: int = 0

    @property
    def model(self) -> str:
        return self.problem.model

    @property
    def current_cost(self) -> float | None:
        return self.problem.cost(self.problem.current) if self.problem.current else None

    @property
    def saving(self) -> float | None:
        before = self.current_cost
        return None if before is None else before - self.cost

    @property
    def walking(self) -> float:
        """Trips × distance per period, whatever else the cost holds."""
        return self.problem.walking(self.places)

    @property
    def current_walking(self) -> float | None:
        return self.problem.walking(self.problem.current) if self.problem.current else None

    @property
    def wishes(self) -> list[dict[str, Any]]:
        """Each closeness wish but the U's, and each group that is to stay together, with whether it is `met`."""
        found = []
        for (names, rating, *_), is_met, _ in self.problem.verdicts(self.places):
            about = (
                {"station": names[0], "other": names[1], "rating": str(rating)}
                if rating
                else {"group": names[0]}
            )
            found.append({**about, "met": is_met})
        return found

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What the data did not say, and the answer rests on."""
        return self.problem.assumptions

    @property
    def moves(self) -> int | None:
        return len(self.problem.moved(self.places)) if self.problem.has_homes else None

    @property
    def layout(self) -> dict[str, list[str]]:
        """Each station's locations: several if it is spread, or has copies."""
        layout: dict[str, list[str]] = {}
        for name, places in zip(self.problem.originals, self.places, strict=True):
            layout.setdefault(name, []).extend(self.problem.names(places))
        return layout

    @property
    def footprints(self) -> dict[str, list[dict[str, Any]]] | None:
        """Each station's rectangles by their corners, with the floor if there are several. None without geometry."""
        plan = self.problem.plan(self.places)
        if (outlines := plan.outlines) is None:
            return None
        floors, found = (
            [one.floor or one.name for one in plan.ground.levels],
            dict[str, list[dict[str, Any]]](),
        )
        for name, own in zip(self.problem.originals, outlines, strict=True):
            for level, (x, y, width, height) in own:
                corners = {"x0": x, "y0": y, "x1": x + width, "y1": y + height}
                entry: dict[str, Any] = {
                    key: round(float(value), DECIMALS) + 0.0 for key, value in corners.items()
                }
                found.setdefault(name, []).append(
                    entry | ({"floor": floors[level]} if floors[1:] else {})
                )
        return found

    @property
    def slides(self) -> list[dict[str, Any]]:
        """The stations that keep their row and their order but not their position, each with how far it goes."""
        slid = self.problem.slid(self.places).items()
        return [
            {"station": self.problem.originals[i], "distance": round(one.length, DECIMALS)}
            for i, one in slid
        ]

    @property
    def alternatives(self) -> list["Result"]:
        """Good layouts that really differ from this one, the best first. Only the search for blocks keeps any."""
        costs = ((self.problem.cost(layout), layout) for layout in self.others)
        return [
            replace(
                self,
                cost=cost,
                places=own,
                proven_optimal=False,
                others=(),
                searches=0,
                searches_at_cost=0,
            )
            for cost, own in costs
        ]

    def as_json(self) -> dict[str, Any]:
        keys = (
            "model",
            "method",
            "cost",
            "current_cost",
            "saving",
            "lower_bound",
            "proven_optimal",
            "moves",
            "layout",
        )
        more = (
            "iterations",
            "seconds",
            "seed",
            "threads",
            "params",
            "warnings",
            "assumptions",
            "footprints",
            "slides",
        )
        added = ("walking", "current_walking", "wishes", "searches", "searches_at_cost")
        others = [
            {key: getattr(one, key) for key in ("cost", "moves", "footprints")}
            for one in self.alternatives
        ]
        return {key: getattr(self, key) for key in keys + more + added} | {"alternatives": others}
