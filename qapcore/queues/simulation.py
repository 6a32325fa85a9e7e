"""Repeats on all cores, until the interval is narrow.

Repeats are played in blocks, and a block's random numbers follow from the seed and its number alone. So the figures do
not depend on the cores, and two networks that share a `Schedule` meet the same people in each block.
"""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from qapcore.base import Array
from qapcore.queues import kernels
from qapcore.queues.kernels import BINS, SIZES, SLOTS, Course, Crowd, Tally
from qapcore.queues.network import Network
from qapcore.search import CORES, POOL

BLOCK_USES, LARGEST_BLOCK = 100_000, 4_000_000
# In the long run a repeat settles for so many relaxation times, and is so many times as long in all.
SETTLING, LENGTH = 4, 10
TICKS = 120
# Below this, a use's time is as good as fixed.
LEAST_VARIATION = 1e-3
_QUEUED = 12 * CORES


class Schedule(NamedTuple):
    """A block is so many repeats, in each of which `visits` people are expected. `counted` is the share that counts.

    Without `has_settled`, a repeat had to be shorter than its queues need to reach the long run.
    """

    repeats: int
    visits: float
    counted: float = 1.0
    has_settled: bool = True

    def uses(self, network: Network) -> float:
        """The work of one block. A visit without a use is work too, and so is emptying the building."""
        return self.repeats * (
            self.visits * (1 + float(network.uses.sum())) + 1 + int(network.servers.sum()) // 64
        )


def schedule_for(network: Network, largest_block: float = LARGEST_BLOCK) -> Schedule:
    if network.rush is not None:
        once = Schedule(1, network.rate * network.rush)
        return once._replace(
            repeats=max(int(min(BLOCK_USES, largest_block) / once.uses(network)), 1)
        )
    # The relaxation time of reflected Brownian motion, which a busy queue is close to.
    slack = np.where(network.overloaded, 1, 1 - network.busy)
    spread = 1 + max(network.variation**2, 1)
    relaxation = spread * float(
        (network.minutes / network.servers / slack**2)[network.uses > 0].max(initial=0)
    )
    needed = network.rate * SETTLING * LENGTH * (relaxation + spread / 2 * network.longest_visit)
    work = 1 + float(network.uses.sum())
    most = min(largest_block / work, 0.9 * SLOTS)
    return Schedule(
        1, min(max(needed, BLOCK_USES / work), most), 1 - 1 / LENGTH, has_settled=needed <= 2 * most
    )


@lru_cache(maxsize=16)
def sizes_of(variation: float) -> Array:
    """The gamma distribution with a mean of 1, cut into equally likely parts: each part's own mean."""
    if variation < LEAST_VARIATION:
        return np.ones(SIZES)
    shape = variation**-2
    return np.asarray(
        SIZES
        * np.diff(
            special.gammainc(shape + 1, special.gammaincinv(shape, np.linspace(0, 1, SIZES + 1)))
        )
    )


def _course_of(network: Network) -> Course:
    return Course(
        first_server=np.r_[0, network.servers.cumsum()].astype(np.uint32),
        minutes=network.minutes,
        reach=network.share.cumsum(),
        first=network.first.astype(np.uint32),
        walk=network.walk,
        queue=network.queue.astype(np.uint32),
        choices=network.choices.astype(np.uint32),
        sizes=sizes_of(network.variation),
    )


def _crowd_of(room: int, network: Network) -> Crowd:
    return Crowd(
        next_up=np.empty(2 * room, np.int64),
        vacant=np.empty(room, np.uint32),
        time=np.empty(room),
        waited=np.empty(room),
        step=np.empty(room, np.uint32),
        program=np.empty(room, np.uint32),
        seed=np.empty(room, np.uint64),
        free=np.empty(network.servers.sum()),
    )


def last_tick(network: Network) -> float:
    """A time by which a rush has nearly always cleared."""
    return (
        (network.rush or 0) * max(float(network.busy.max(initial=0)), 1) + network.longest_visit
    ) * 1.5 + 1


class Sample:
    """A network's blocks so far. `waited` and `uses` have a row for each. With `in_detail`, `total` sums all else."""

    def __init__(
        self, network: Network, schedule: Schedule, seed: int, in_detail: bool = False
    ) -> None:
        self.network, self.schedule, self.seed, self.in_detail = network, schedule, seed, in_detail
        self._course = _course_of(network)
        end = schedule.visits / network.rate
        rush = network.rush
        self._span = np.array(
            [(1 - schedule.counted) * end, end, end] if rush is None else [0, rush, math.inf]
        )
        # Twice as many as would be there if nobody waited. It grows when that is too few.
        self._room = min(
            2 ** math.ceil(math.log2(16 + 2 * min(float(network.load.sum()), schedule.visits))),
            SLOTS,
        )
        self.total = self._tally()
        self.waited, self.uses = (np.zeros((0, len(network.servers))) for _ in range(2))

    def __len__(self) -> int:
        return len(self.waited)

    def _tally(self) -> Tally:
        queues, programs, detail = (
            len(self.network.servers),
            len(self.network.share),
            int(self.in_detail),
        )
        return Tally(
            waited=np.zeros(queues),
            uses=np.zeros(queues),
            program_waited=np.zeros(detail * programs),
            visits=np.zeros(detail * programs),
            bins=np.zeros((detail * (queues + 1), BINS), np.int64),
            lengths=np.zeros((detail * queues, TICKS + 1), np.int64),
        )

    def block(self, block: int) -> Tally:
        ticks, rate = self.in_detail * TICKS / last_tick(self.network), float(self.network.rate)
        while True:
            room, tally = self._room, self._tally()
            seeds = np.random.PCG64([self.seed, block]).random_raw(self.schedule.repeats)
            if kernels.play(
                self._course, _crowd_of(room, self.network), tally, seeds, rate, self._span, ticks
            ):
                return tally
            assert room < SLOTS
            self._room = max(self._room, 2 * room)

    def add(self, tallies: Iterable[Tally]) -> None:
        rows = [(self.waited, self.uses)]
        for tally in tallies:
            rows.append((tally.waited, tally.uses))
            for total, part in zip(self.total, tally, strict=True):
                total += part
        self.waited, self.uses = (np.vstack(own) for own in zip(*rows, strict=True))

    def means(self, blocks: int | None = None) -> Array:
        """Each queue's wait for a use, in the first so many blocks."""
        return np.asarray(
            self.waited[:blocks].sum(axis=0) / np.maximum(self.uses[:blocks].sum(axis=0), 1)
        )

    def _estimates(self, blocks: int | None) -> Array:
        """Block × queue: figures that average to the means, and scatter as each block's own would, to first order."""
        means, waited, uses = self.means(blocks), self.waited[:blocks], self.uses[:blocks]
        return np.asarray(
            means + (waited - means * uses) * len(uses) / np.maximum(uses.sum(axis=0), 1)
        )

    def margins(self) -> Array:
        return margin_of(self._estimates(None))

    def per_visit(self, blocks: int | None = None) -> Array:
        """Each block's estimate of the minutes waited in a visit, at the queues that do not grow without end."""
        return np.asarray(self._estimates(blocks) @ (self.network.uses * ~self.network.endless))


def margin_of(blocks: Array) -> Array:
    """Half the 95% interval of the mean of independent blocks."""
    return np.asarray(
        special.stdtrit(len(blocks) - 1, 0.975)
        * blocks.std(axis=0, ddof=1)
        / math.sqrt(len(blocks))
    )


def extend(samples: Sequence[Sample], blocks: int) -> None:
    """Play each on to so many blocks. Few are queued at a time, so that searches get their turn at the cores."""
    tasks = [(sample, block) for sample in samples for block in range(len(sample), blocks)]
    for start in range(0, len(tasks), _QUEUED):
        played: dict[int, tuple[Sample, list[Tally]]] = {}
        part = tasks[start : start + _QUEUED]
        for (sample, _), tally in zip(
            part, POOL.map(lambda task: task[0].block(task[1]), part), strict=True
        ):
            played.setdefault(id(sample), (sample, []))[1].append(tally)
        for sample, tallies in played.values():
            sample.add(tallies)


def blocks_needed(blocks: int, too_wide: float) -> int:
    """An interval shrinks with the root of the blocks. The estimate is itself unsure, so it is approached in steps."""
    return blocks if too_wide <= 1 else math.ceil(blocks * min(max(too_wide**2, 1.25), 4))
