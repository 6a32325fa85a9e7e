"""A network of queues, and the routes that people take through it, as arrays.

All times are in minutes. A *use* is one person being served at one queue, and a *visit* is all the
uses of one person.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from qapcore.base import SLACK, Array

MINUTES_PER_HOUR = 60.0
# A visit that waits fewer minutes than this has hardly any waiting.
HARDLY_ANY = 0.05
# The cached properties that depend on neither the servers nor the arrival rate.
_ROUTING_PROPERTIES = ("_step_program", "_step_queue_pairs", "uses_per_visit", "longest_visit")


@dataclass(frozen=True, eq=False)
class QueueNetwork:
    """Queues with several servers each, and programs that lead people through them in steps.

    Networks with equal fields are equal, so a network can be the key of a cache.

    Attributes:
        servers: For each queue, how many people it serves at a time.
        servers_per_copy: For each queue, the servers that one copy of its station provides.
        use_minutes: For each queue, the mean time of one use.
        program_share: For each program, the share of the people who follow it.
        first_step: Program p has the steps from first_step[p] up to first_step[p + 1].
        walk_minutes: For each step, the time of the walk that comes before its queue.
        first_queue: For each step, the first of the queues that it may join.
        queue_choices: For each step, among how many consecutive queues it picks one at random.
        arrival_rate: The people who arrive in a minute.
        rush: The minutes for which people keep arriving, or None for the long run.
        variation: The standard deviation of a use's time, over its mean.
    """

    servers: Array
    servers_per_copy: Array
    use_minutes: Array
    program_share: Array
    first_step: Array
    walk_minutes: Array
    first_queue: Array
    queue_choices: Array
    arrival_rate: float
    rush: float | None
    variation: float

    @cached_property
    def _identity(self) -> tuple[object, ...]:
        """The values of all fields, in a form that can be hashed and compared."""
        values = (getattr(self, field.name) for field in fields(self))
        return tuple(
            value.tobytes() if isinstance(value, np.ndarray) else value for value in values
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, QueueNetwork) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def queue_count(self) -> int:
        """The number of queues."""
        return len(self.servers)

    @property
    def program_count(self) -> int:
        """The number of programs."""
        return len(self.program_share)

    @cached_property
    def _step_program(self) -> Array:
        """For each step, the program that it belongs to."""
        return np.repeat(np.arange(self.program_count), np.diff(self.first_step))

    @cached_property
    def _step_queue_pairs(self) -> tuple[Array, Array]:
        """Every pair of a step and a queue that it may join, as an array of each."""
        steps = np.repeat(np.arange(len(self.first_queue)), self.queue_choices)
        first_pair = self.queue_choices.cumsum() - self.queue_choices
        choices = np.arange(len(steps)) - first_pair[steps]
        return steps, self.first_queue[steps] + choices

    @cached_property
    def uses_per_visit(self) -> Array:
        """For each queue, how often the mean visit uses it."""
        steps, queues = self._step_queue_pairs
        probability = self.program_share[self._step_program] / self.queue_choices
        return np.bincount(queues, probability[steps], self.queue_count)

    def sum_by_program(self, per_use: Array) -> Array:
        """Return each program's total of a figure that `per_use` gives for one use of each queue.

        A step that picks among several queues counts with their mean.
        """
        steps, queues = self._step_queue_pairs
        expected = per_use[queues] / self.queue_choices[steps]
        return np.bincount(self._step_program[steps], expected, self.program_count)

    @property
    def load(self) -> Array:
        """For each queue, the offered load: how many servers its arrivals would keep busy."""
        return np.asarray(self.arrival_rate * self.uses_per_visit * self.use_minutes)

    @property
    def busy(self) -> Array:
        """For each queue, the utilisation: its load over its servers. This can exceed 1."""
        return np.asarray(self.load / self.servers)

    @property
    def overloaded(self) -> Array:
        """For each queue, whether its utilisation is 1 or more.

        With random arrivals, a queue that is exactly full never settles either.
        """
        return np.asarray(self.busy >= 1 - SLACK)

    @property
    def endless(self) -> Array:
        """For each queue, whether it grows without end, being overloaded in the long run."""
        return np.asarray(self.overloaded & (self.rush is None))

    @cached_property
    def longest_visit(self) -> float:
        """The mean minutes of the longest program, in uses and walks, without any waiting."""
        using = self.sum_by_program(self.use_minutes)
        walking = np.bincount(self._step_program, self.walk_minutes, self.program_count)
        return float((using + walking).max())

    def bottleneck(self, waits_per_visit: Array) -> int:
        """Return the queue that holds people up most.

        That is the one with the largest of `waits_per_visit`, the minutes that the mean visit waits
        at each queue. If a queue is overloaded, or hardly anybody waits, it is the busiest one.
        """
        if self.overloaded.any() or waits_per_visit.sum() < HARDLY_ANY:
            return int(np.argmax(self.busy))
        return int(np.argmax(waits_per_visit))

    def with_more(self, copies: Array) -> Self:
        """Return this network with `copies` added to each queue. A negative number removes some."""
        return self._with_same_routing(servers=self.servers + copies * self.servers_per_copy)

    def with_arrival_rate(self, arrival_rate: float) -> Self:
        """Return this network with another number of arrivals a minute."""
        return self._with_same_routing(arrival_rate=arrival_rate)

    def _with_same_routing(self, **changes: Array | float) -> Self:
        """Return a copy with changed fields, which reuses all that is cached about the routes."""
        changed = replace(self, **changes)  # type: ignore[arg-type]
        vars(changed).update({name: getattr(self, name) for name in _ROUTING_PROPERTIES})
        return changed
