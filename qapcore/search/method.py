"""What a method is: its parameters, declared once, and its search."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from qapcore.base import listed, suggestion
from qapcore.errors import InputError
from qapcore.search.problem import Limit, Searchable
from qapcore.search.run import Run

AUTO = "auto"
_SWITCH = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


class Parameter(NamedTuple):
    name: str
    default: Any
    low: float
    high: float
    help: str

    def read(self, given: Any) -> Any:
        """The value of this parameter's type, from a value or its text."""
        if isinstance(self.default, bool):
            if str(given).lower() not in _SWITCH:
                raise InputError(f'The parameter {self.name} must be true or false, not "{given}".')
            return _SWITCH[str(given).lower()]
        try:
            value = float(given)
        except (TypeError, ValueError):
            value = math.nan
        whole = isinstance(self.default, int)
        if not self.low <= value <= self.high or (whole and not value.is_integer()):
            kind = "a whole number" if whole else "a number"
            span = f"from {self.low:,} to {self.high:,}"
            raise InputError(f'The parameter {self.name} must be {kind} {span}, not "{given}".')
        return int(value) if whole else value


def parameter(default: Any, help: str, low: float = 0, high: float = 1) -> Any:
    return field(default=default, metadata={"low": low, "high": high, "help": help})


@dataclass(frozen=True)
class NoParameters:
    pass


@dataclass(frozen=True)
class Method:
    """`search(run, parameters)` offers layouts to the run, and yields often so that the runner can stop it.

    `length` names the parameter that counts the iterations of a run that has no other limit.
    """

    name: str
    summary: str
    search: Callable[[Run, Any], Iterator[None]]
    declared: type = NoParameters
    keeps: tuple[Limit, ...] = (Limit.FIXED, Limit.PLACES)
    length: str | None = None
    proves: bool = False

    @property
    def parameters(self) -> list[Parameter]:
        return [
            Parameter(entry.name, entry.default, **entry.metadata)
            for entry in fields(self.declared)
        ]

    def read_parameters(self, given: Mapping[str, Any]) -> dict[str, Any]:
        known = {entry.name: entry for entry in self.parameters}
        values = {}
        for spelt, value in given.items():
            name = spelt.strip().lower().replace("-", "_")
            if name not in known:
                choice = f"It has {listed(known, 20, '')}." if known else "It has none."
                raise InputError(
                    f'{self.name} has no parameter "{spelt}". {choice}{suggestion(name, known)}'
                )
            values[name] = known[name].read(value)
        return values

    def objection(self, problem: Searchable) -> str | None:
        """Why this method cannot take the problem, if it cannot."""
        missed = [limit for limit in Limit if limit in problem.limits and limit not in self.keeps]
        return (
            f"{self.name} cannot keep {', or '.join(missed)}. Use auto, which can."
            if missed
            else None
        )
