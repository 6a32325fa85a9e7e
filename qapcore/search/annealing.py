"""The cooling schedule that every simulated annealing search uses.

A search keeps its tuning values as `CoolingParams`, makes a `CoolingSchedule` for each run, and
hands that to its kernel. The kernel's side is in `kernels/annealing.py`. This module loads numba,
so the package does not export it.
"""

import math
from dataclasses import dataclass

import numpy as np

from qapcore.search.kernels.annealing import CoolingSchedule


@dataclass(frozen=True)
class CoolingParams:
    """The temperatures between which a run of simulated annealing cools geometrically.

    Both are multiples of a scale that the search takes from its problem, such as the cost of a
    typical move. So one set of values suits problems in any units.

    Attributes:
        start: The first temperature, or the lowest and highest from which each run draws one.
        end: The temperature after the last step.
    """

    start: float | tuple[float, float]
    end: float

    def draw_start(self, random: np.random.Generator) -> float:
        """Return a run's first temperature: `start`, or a log-uniform draw from that range."""
        if isinstance(self.start, tuple):
            return math.exp(random.uniform(*np.log(self.start)))
        return self.start

    def schedule(self, steps: int, scale: float, random: np.random.Generator) -> CoolingSchedule:
        """Return the schedule of one run of `steps` steps, with temperatures times `scale`.

        `random` is drawn from only if `start` is a range.
        """
        return geometric_cooling(self.draw_start(random), self.end, steps, scale)


def geometric_cooling(start: float, end: float, steps: int, scale: float) -> CoolingSchedule:
    """Return a schedule that falls from `start * scale` to `end * scale` in `steps` steps."""
    return CoolingSchedule(np.array([start * scale], dtype=float), (end / start) ** (1 / steps))


def constant_temperature(temperature: float) -> CoolingSchedule:
    """Return a schedule that never cools. At a temperature of 0, no worse move is accepted."""
    return CoolingSchedule(np.array([temperature], dtype=float), 1.0)


def temperature_at(start: float, end: float, progress: float) -> float:
    """Return the temperature of a geometric cooling at `progress`, which runs from 0 to 1.

    This is for a run that follows the clock, and so cannot know its number of steps.
    """
    return float(start * (end / start) ** progress)
