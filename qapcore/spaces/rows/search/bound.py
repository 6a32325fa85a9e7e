"""A lower bound for any rows, after Gilmore (1962): each station's busiest partners come as near as they can."""

import numpy as np

from qapcore.base import Array
from qapcore.spaces.rows.model import RowsProblem


def rows_apart(problem: RowsProblem) -> Array:
    """Between the fronts of any two rows or spots, if nothing were in the way."""
    aisles = problem.space.geometry.aisles
    low, high = aisles.origin, aisles.origin + aisles.along * aisles.length[:, None]
    gaps = np.maximum(np.maximum(low[:, None] - high, low - high[:, None]), 0).reshape(-1, 2)
    return aisles.unhindered(gaps, np.zeros((1, 2))).reshape(len(low), len(low))


def bound(problem: RowsProblem) -> float:
    """Fronts in one row are at least a pitch apart, so the k-th nearest of a row is at least k / 2 pitches away."""
    geometry, apart = problem.space.geometry, rows_apart(problem)
    trips = (problem.flow + problem.flow.T) * ~np.eye(len(problem.flow), dtype=bool)
    lines, rows = problem.space.allowed.copy(), len(geometry.floor.rows)
    for station in problem.space.pinned:
        lines[station] = np.arange(len(apart)) == problem.home[station][0]
    # Two fixed stations may stand closer than their clearance.
    spare = np.where([bool(place) for place in problem.space.fixed], 0, geometry.clearance)
    in_rows, total = np.asarray(lines[:, :rows].any(axis=1)), 0.0
    pitch = float((geometry.width + spare)[in_rows].min(initial=np.inf)) if in_rows.any() else 0.0
    to_station = np.array([apart[own].min(axis=0, initial=np.inf) for own in lines])
    others_only = np.array(
        [
            np.where(np.eye(len(apart)), np.inf, apart)[own].min(axis=0, initial=np.inf)
            for own in lines
        ]
    )
    for station, own in enumerate(trips):
        partners, least = np.flatnonzero(own), np.inf
        movable = partners[in_rows[partners]]
        busiest, ranks = np.sort(own[movable])[::-1], np.arange(len(movable))
        beside = (geometry.width[station] + geometry.width[partners]) / 2 + np.maximum(
            spare[station], spare[partners]
        )
        for line in np.flatnonzero(lines[station]):
            each = np.minimum(
                others_only[partners, line], np.where(lines[partners, line], beside, np.inf)
            )
            by_pairs = own[partners] @ (each if line < rows else to_station[partners, line])
            nearest = np.maximum(apart[line, :rows, None], ranks * pitch / 2)
            if line < rows:
                nearest[line] = (
                    geometry.width[station] + spare[station] + pitch
                ) / 2 + ranks // 2 * pitch
            by_ranks = busiest @ np.sort(nearest, axis=None)[: len(ranks)]
            least = min(
                least,
                problem.cost_per_distance * max(by_pairs, by_ranks) / 2
                + problem.placement[station, line],
            )
        total += least
    return float(total) if np.isfinite(total) else 0.0
