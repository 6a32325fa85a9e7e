"""Queues, and the ways that people take through them, as arrays. All times are in minutes."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from qapcore.base import SLACK, Array

HOUR = 60.0
# Of waiting, in a visit.
HARDLY_ANY = 0.05


@dataclass(frozen=True, eq=False)
class Network:
    """A queue has so many `servers`, `at_once` to a copy, and a use of one takes its `minutes` on average.

    People come at `rate` a minute until the `rush` ends, or for ever, and take each program with its `share`. Program
    p has the steps first[p] up to first[p + 1]. At a step they `walk`, and join one of so many `choices` of queue,
    counted from `queue`, at random.
    """

    servers: Array
    at_once: Array
    minutes: Array
    share: Array
    first: Array
    walk: Array
    queue: Array
    choices: Array
    rate: float
    rush: float | None
    variation: float

    @cached_property
    def _facts(self) -> tuple[object, ...]:
        values = (getattr(self, part.name) for part in fields(self))
        return tuple(
            value.tobytes() if isinstance(value, np.ndarray) else value for value in values
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Network) and self._facts == other._facts

    def __hash__(self) -> int:
        return hash(self._facts)

    @cached_property
    def program(self) -> Array:
        """Each step's."""
        return np.repeat(np.arange(len(self.share)), np.diff(self.first))

    @cached_property
    def _options(self) -> tuple[Array, Array]:
        """A step and a queue, for each that the step may join."""
        step = np.repeat(np.arange(len(self.queue)), self.choices)
        return step, self.queue[step] + np.arange(len(step)) - (
            self.choices.cumsum() - self.choices
        )[step]

    @cached_property
    def uses(self) -> Array:
        """Of each queue, in the mean visit."""
        step, queue = self._options
        return np.bincount(
            queue, (self.share[self.program] / self.choices)[step], len(self.servers)
        )

    def by_program(self, per_use: Array) -> Array:
        """The sum over each program's steps of a figure that each queue has."""
        step, queue = self._options
        return np.bincount(self.program[step], per_use[queue] / self.choices[step], len(self.share))

    @property
    def load(self) -> Array:
        """The servers that each queue would keep busy."""
        return np.asarray(self.rate * self.uses * self.minutes)

    @property
    def busy(self) -> Array:
        return np.asarray(self.load / self.servers)

    @property
    def overloaded(self) -> Array:
        """With random arrivals, a queue that is exactly full never settles either."""
        return np.asarray(self.busy >= 1 - SLACK)

    @property
    def endless(self) -> Array:
        """The queues that grow without end."""
        return np.asarray(self.overloaded & (self.rush is None))

    @cached_property
    def longest_visit(self) -> float:
        """Without any waiting."""
        return float(
            (
                self.by_program(self.minutes)
                + np.bincount(self.program, self.walk, len(self.share))
            ).max()
        )

    def bottleneck(self, waits: Array) -> int:
        """The busiest queue, if it is overloaded or hardly anybody waits. Else the one where a visit `waits` most."""
        is_by_load = self.overloaded.any() or waits.sum() < HARDLY_ANY
        return int(np.argmax(self.busy if is_by_load else waits))

    def with_more(self, copies: Array) -> Self:
        return self._with(servers=self.servers + copies * self.at_once)

    def with_rate(self, rate: float) -> Self:
        return self._with(rate=rate)

    def _with(self, **changes: Array | float) -> Self:
        """What follows from the programs alone is not worked out again."""
        changed = replace(self, **changes)  # type: ignore[arg-type]
        vars(changed).update(
            {name: getattr(self, name) for name in ("program", "_options", "uses", "longest_visit")}
        )
        return changed
