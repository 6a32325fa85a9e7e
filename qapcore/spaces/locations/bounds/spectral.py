"""A bound for `single` at any size: Gilmore–Lawler on one part of the flows, and eigenvalues on the rest.

The second is the projected eigenvalue bound (Hadley, Rendl and Wolkowicz, 1992). Both leave a cost for each station at
each location, so they share one assignment. Any split of the flows gives a bound, as does any diagonal added to the
distances, and the bound is concave in the split. So both follow its supergradient.
"""

from collections.abc import Generator
from itertools import count

import numpy as np

from qapcore.base import Array
from qapcore.search import Run
from qapcore.spaces.locations.bounds.quadratic import quadratic
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search.kernel_costs import off_diagonal

# Past this, one step would hold up Stop.
MOST_LOCATIONS = 400
FIRST_STRIDE, HALVED_AFTER, MOMENTUM = 0.25, 30, 0.9
# It ends when the later half of its steps has closed less than this share of the gap.
FEWEST_STEPS, MOST_STEPS, WORTH_GOING_ON = 60, 2000, 0.02


class _Split:
    """Square, with an idle station for each spare location."""

    def __init__(self, problem: LocationsProblem) -> None:
        whole = quadratic(problem)
        (flows, distances, placement), size = whole.parts, len(whole.capacity)
        idle = size - len(placement)
        self.flow, self.distance = (
            np.pad(flows[0] / (2 if len(flows) == 1 else 1), (0, idle)),
            distances[0],
        )
        self.placement = np.pad(np.where(whole.allowed, placement, np.inf), ((0, idle), (0, 0)))
        self.magnitude, self.is_symmetric = whole.magnitude(whole.allowed), len(flows) == 1
        self.rising = np.sort(off_diagonal(self.distance))
        self.centred = np.linalg.qr(np.ones((size, 1)), mode="complete")[0][:, 1:]
        self.by_rows, self.diagonal = self.flow - (self.flow + self.flow.T) / 4, np.zeros(size)

    def bound(self) -> tuple[float, Array, Array]:
        """With its slopes for `by_rows` and for `diagonal`."""
        from scipy.optimize import linear_sum_assignment

        size, rest = len(self.flow), self.flow - self.by_rows
        rest, lengths = (
            (rest + rest.T) / 2,
            (self.distance + self.distance.T) / 2 + np.diag(self.diagonal),
        )
        (flow_values, flow_vectors), (length_values, length_vectors) = (
            np.linalg.eigh(self.centred.T @ matrix @ self.centred) for matrix in (rest, lengths)
        )
        own = off_diagonal(self.by_rows)
        falling, flow_sums, length_sums = np.argsort(-own), rest.mean(axis=1), lengths.mean(axis=1)
        prices = np.take_along_axis(own, falling, axis=1) @ self.rising.T + self.placement
        prices += 2 * size * np.outer(flow_sums, length_sums) - np.outer(
            rest.diagonal(), self.diagonal
        )
        stations, places = linear_sum_assignment(prices)
        bound = (
            prices[stations, places].sum()
            + flow_values @ length_values[::-1]
            - flow_sums.sum() * length_sums.sum()
        )
        magnitude = (
            self.magnitude + (np.abs(rest).sum() + np.abs(own).sum()) * 2 * np.abs(lengths).max()
        )

        by_rows = np.diag(self.diagonal[places])
        np.put_along_axis(own, falling, self.rising[places], axis=1)
        by_rows[~np.eye(size, dtype=bool)] = own.ravel()
        vectors, means = self.centred @ flow_vectors, length_sums[places]
        by_rows -= (
            (vectors * length_values[::-1]) @ vectors.T + means[:, None] + means - means.mean()
        )
        diagonal = (self.centred @ length_vectors) ** 2 @ flow_values[::-1] - flow_sums.mean()
        diagonal[places] += 2 * flow_sums - rest.diagonal()
        # Eigenvalues can only take a symmetric rest, unless the distances are symmetric.
        by_rows = by_rows if self.is_symmetric else (by_rows + by_rows.T) / 2
        return float(bound - 100 * size * np.finfo(float).eps * magnitude), by_rows, diagonal


def ascend(run: Run[LocationsProblem]) -> Generator[float, None, None]:
    """Yields the work done."""
    split = _Split(run.problem)
    size, flow, length = (
        len(split.flow),
        float(np.sqrt(np.mean(split.flow**2))),
        float(split.distance.std()),
    )
    speeds, reached = [np.zeros((size, size)), np.zeros(size)], [-np.inf]
    for step in count(1) if flow and length else ():
        bound, *slopes = split.bound()
        run.raise_bound(min(bound, run.cost))
        reached.append(max(reached[-1], bound))
        yield 400_000 + 700 * size**2 + size**3
        gain = reached[-1] - reached[step // 2]
        if step == MOST_STEPS or (
            step >= FEWEST_STEPS and gain <= WORTH_GOING_ON * (run.cost - run.bound)
        ):
            return
        speeds = [
            MOMENTUM * speed + (1 - MOMENTUM) * slope
            for speed, slope in zip(speeds, slopes, strict=True)
        ]
        stride = FIRST_STRIDE / (1 + step / HALVED_AFTER)
        split.by_rows += stride * flow / length * speeds[0]
        split.diagonal += stride * length / flow * speeds[1]
