"""Named lists of changes to a project. `qapcore.changes.scenarios` applies them."""

from dataclasses import dataclass

from qapcore.project.kinds import ChangeKind, RuleKind


@dataclass(frozen=True)
class Change:
    """One line of a scenario.

    `qapcore.changes.scenarios.CHANGES` says what `name`, `number` and `items` mean for each kind.
    """

    kind: ChangeKind | RuleKind
    name: str = ""
    number: float | None = None
    items: tuple[str, ...] = ()


@dataclass(frozen=True)
class Scenario:
    """A name for the project with some changes."""

    name: str
    changes: tuple[Change, ...] = ()
