"""One network with other numbers of copies, all on the same random numbers."""

from collections.abc import Sequence

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.queues import erlang
from qapcore.queues.network import Network
from qapcore.queues.simulation import (
    Sample,
    Schedule,
    blocks_needed,
    extend,
    margin_of,
    schedule_for,
)

# An option is the copies that it adds to each queue.
Option = tuple[int, ...]
FIRST_BLOCKS, FEWEST_BLOCKS = 8, 3
# Half the 95% interval of a difference: this share of itself, a third as much of the largest, or so many minutes.
MARGIN, LEAST_MARGIN = 0.03, 0.01


def changed(option: Option, queue: int, by: int = 1) -> Option:
    return (*option[:queue], option[queue] + by, *option[queue + 1 :])


def needed(network: Network) -> Option:
    """The fewest more copies with which no queue grows without end."""
    short = (network.load * (1 + 10 * SLACK) - network.servers) // network.at_once + 1
    return tuple(map(int, np.where(network.endless, short, 0)))


class Trials:
    """No option may have a queue that grows without end. `spent` counts the uses that were simulated."""

    def __init__(self, network: Network, seed: int, schedule: Schedule) -> None:
        self.network, self.seed, self.schedule = network, seed, schedule
        self.is_exact = erlang.is_exact(network)
        self.block_uses, self.spent = schedule.uses(network), 0.0
        self._samples: dict[Option, Sample] = {}

    def _played(self, options: Sequence[Option], blocks: int) -> list[Sample]:
        for option in options:
            if option not in self._samples:
                self._samples[option] = Sample(
                    self.network.with_more(np.array(option)), self.schedule, self.seed
                )
        samples = [self._samples[option] for option in dict.fromkeys(options)]
        self.spent += self.block_uses * sum(max(blocks - len(sample), 0) for sample in samples)
        extend(samples, blocks)
        return [self._samples[option] for option in options]

    def waits(self, options: Sequence[Option], blocks: int) -> Array:
        """Option × queue: the minutes that the mean visit waits there, in the first so many blocks."""
        if self.is_exact:
            means = [
                erlang.mean_waits(self.network.with_more(np.array(option))) for option in options
            ]
        else:
            means = [sample.means(blocks) for sample in self._played(options, blocks)]
        return np.asarray(
            np.reshape(means, (len(options), len(self.network.uses))) * self.network.uses
        )

    def savings(self, base: Option, options: Sequence[Option], most_uses: float) -> Array:
        """The minutes a visit that each option saves against the base. Each is played on until it is sure enough."""
        if self.is_exact or not options:
            totals = self.waits([base, *options], 1).sum(axis=1)
            return np.asarray(totals[0] - totals[1:])
        saved, margins = np.zeros((2, len(options)))
        unsure, played, end = np.arange(len(options)), 0, self.spent + most_uses
        blocks = min(
            max(int(most_uses / self.block_uses / (len(options) + 1)), FEWEST_BLOCKS), FIRST_BLOCKS
        )
        while blocks > played:
            before, *after = self._played([base, *(options[at] for at in unsure.tolist())], blocks)
            differences = np.array(
                [before.per_visit(blocks) - sample.per_visit(blocks) for sample in after]
            ).T
            saved[unsure], margins[unsure] = differences.mean(axis=0), margin_of(differences)
            wanted = np.maximum(MARGIN * np.maximum(abs(saved), saved.max() / 3), LEAST_MARGIN)
            unsure = unsure[margins[unsure] > wanted[unsure]]
            affordable = blocks + int((end - self.spent) / self.block_uses / (len(unsure) + 1))
            played, blocks = (
                blocks,
                min(blocks_needed(blocks, (margins / wanted)[unsure].max(initial=0)), affordable),
            )
        return np.asarray(saved)


def trials_for(
    network: Network, seed: int, options: int, most_uses: float, busiest: Network | None = None
) -> Trials:
    """With blocks so small that the first look at all options takes half the work. The `busiest` must settle too."""
    return Trials(
        network,
        seed,
        schedule_for(busiest or network, most_uses / (2 * FIRST_BLOCKS * (options + 1))),
    )
