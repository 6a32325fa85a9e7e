"""Comparing one network with other numbers of copies, all on the same random numbers."""

from collections.abc import Sequence

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.queues import erlang
from qapcore.queues.network import QueueNetwork
from qapcore.queues.simulation import (
    Schedule,
    SimulatedBlocks,
    blocks_needed,
    extend,
    margin_of,
    schedule_for,
)

# An option that is tried: for each queue, the copies that it adds. A negative number removes some.
ExtraCopies = tuple[int, ...]

# The blocks of the first look at all options, and the fewest if the work does not allow so many.
FIRST_BLOCKS = 8
FEWEST_BLOCKS = 3
# A saving is sure enough once half its 95% interval is within this share of the saving, or of a
# third of the largest saving,
RELATIVE_MARGIN = 0.03
# or within so many minutes.
ABSOLUTE_MARGIN = 0.01


def no_extra_copies(network: QueueNetwork) -> ExtraCopies:
    """Return the option that leaves every queue of a network as it is."""
    return (0,) * network.queue_count


def with_extra(option: ExtraCopies, queue: int, copies: int = 1) -> ExtraCopies:
    """Return an option with so many more copies at one queue."""
    return (*option[:queue], option[queue] + copies, *option[queue + 1 :])


def copies_to_settle(network: QueueNetwork) -> ExtraCopies:
    """Return the fewest copies to add to each queue so that none grows without end."""
    # The load is raised a little, so that no queue ends up within rounding of being full.
    missing_servers = network.load * (1 + 10 * SLACK) - network.servers
    missing_copies = missing_servers // network.servers_per_copy + 1
    return tuple(int(copies) for copies in np.where(network.endless, missing_copies, 0))


class Trials:
    """The waits of a network under several options, which all meet the same people.

    No option may have a queue that grows without end. Blocks are kept, and never simulated twice.

    Attributes:
        is_exact: Whether Erlang's formula answers, so that nothing is simulated.
        work_per_block: The work of one block of one option, in uses.
        work_done: The uses that have been simulated so far.
    """

    def __init__(self, network: QueueNetwork, seed: int, schedule: Schedule) -> None:
        self.network = network
        self.seed = seed
        self.schedule = schedule
        self.is_exact = erlang.is_exact(network)
        self.work_per_block = schedule.work_per_block(network)
        self.work_done = 0.0
        self._samples: dict[ExtraCopies, SimulatedBlocks] = {}

    def _network_with(self, option: ExtraCopies) -> QueueNetwork:
        """Return the network with an option's copies added."""
        return self.network.with_more(np.array(option))

    def _simulate(self, options: Sequence[ExtraCopies], blocks: int) -> list[SimulatedBlocks]:
        """Return each option's sample, after extending it to at least so many blocks."""
        for option in options:
            if option not in self._samples:
                self._samples[option] = SimulatedBlocks(
                    self._network_with(option), self.schedule, self.seed
                )
        distinct_samples = [self._samples[option] for option in dict.fromkeys(options)]
        new_blocks = sum(max(blocks - len(sample), 0) for sample in distinct_samples)
        self.work_done += self.work_per_block * new_blocks
        extend(distinct_samples, blocks)
        return [self._samples[option] for option in options]

    def waits(self, options: Sequence[ExtraCopies], blocks: int) -> Array:
        """Return option × queue: the minutes that the mean visit waits there.

        They are from the first `blocks` blocks, unless the formula is exact.
        """
        if self.is_exact:
            means = [erlang.mean_waits(self._network_with(option)) for option in options]
        else:
            means = [sample.means(blocks) for sample in self._simulate(options, blocks)]
        per_use = np.reshape(means, (len(options), self.network.queue_count))
        return np.asarray(per_use * self.network.uses_per_visit)

    def savings(self, base: ExtraCopies, options: Sequence[ExtraCopies], most_uses: float) -> Array:
        """Return the minutes a visit that each option saves against `base`.

        Each option is simulated until its saving is sure enough, or until all together have taken
        about `most_uses`.
        """
        if self.is_exact or not options:
            totals = self.waits([base, *options], 1).sum(axis=1)
            return np.asarray(totals[0] - totals[1:])
        savings = np.zeros(len(options))
        margins = np.zeros(len(options))
        unsure = np.arange(len(options))
        work_limit = self.work_done + most_uses
        affordable = int(most_uses / self.work_per_block / (len(options) + 1))
        blocks = min(max(affordable, FEWEST_BLOCKS), FIRST_BLOCKS)
        while True:
            unsure_options = [options[index] for index in unsure.tolist()]
            differences = self._paired_differences(base, unsure_options, blocks)
            savings[unsure] = differences.mean(axis=0)
            margins[unsure] = margin_of(differences)

            scale = np.maximum(abs(savings), savings.max() / 3)
            wanted_margins = np.maximum(RELATIVE_MARGIN * scale, ABSOLUTE_MARGIN)
            unsure = unsure[margins[unsure] > wanted_margins[unsure]]
            margin_ratio = (margins / wanted_margins)[unsure].max(initial=0)

            work_left = work_limit - self.work_done
            affordable = blocks + int(work_left / self.work_per_block / (len(unsure) + 1))
            next_blocks = min(blocks_needed(blocks, margin_ratio), affordable)
            if next_blocks <= blocks:
                return savings
            blocks = next_blocks

    def _paired_differences(
        self, base: ExtraCopies, options: Sequence[ExtraCopies], blocks: int
    ) -> Array:
        """Return block × option: the minutes a visit that the option saves against `base`."""
        base_sample, *samples = self._simulate([base, *options], blocks)
        base_waits = base_sample.visit_estimates(blocks)
        return np.array([base_waits - sample.visit_estimates(blocks) for sample in samples]).T


def trials_for(
    network: QueueNetwork,
    seed: int,
    option_count: int,
    most_uses: float,
    busiest: QueueNetwork | None = None,
) -> Trials:
    """Set up trials with blocks so small that a first look at all options takes half `most_uses`.

    If some options remove copies, `busiest` is the network without them. Repeats are then sized for
    that network to settle too.
    """
    largest_block = most_uses / (2 * FIRST_BLOCKS * (option_count + 1))
    slowest_to_settle = network if busiest is None else busiest
    return Trials(network, seed, schedule_for(slowest_to_settle, largest_block))
