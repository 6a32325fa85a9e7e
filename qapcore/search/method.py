"""The description of a search method: its parameters, what it supports, and its search."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from qapcore.base import listed, suggestion
from qapcore.errors import InputError
from qapcore.search.problem import CostForm, Limit, Searchable
from qapcore.search.run import Run

AUTO = "auto"
_TRUE_WORDS = ("true", "yes", "on", "1")
_FALSE_WORDS = ("false", "no", "off", "0")


class Parameter(NamedTuple):
    """One parameter of a method, which a user can set."""

    name: str
    default: Any  # its type (bool, int or float) is the parameter's
    low: float  # the least value allowed
    high: float  # the greatest value allowed
    help: str  # a description for users

    def read(self, given: Any) -> Any:
        """Convert a value, or its text, to this parameter's type.

        Raises InputError if it is not of that type, or is out of range.
        """
        if isinstance(self.default, bool):
            return self._read_boolean(given)
        return self._read_number(given)

    def _read_boolean(self, given: Any) -> bool:
        """Convert a value such as True, "yes" or "off" to a bool, or raise InputError."""
        word = str(given).lower()
        if word not in _TRUE_WORDS + _FALSE_WORDS:
            raise InputError(f'The parameter {self.name} must be true or false, not "{given}".')
        return word in _TRUE_WORDS

    def _read_number(self, given: Any) -> float:
        """Convert a value to a number of this parameter's type and range, or raise InputError."""
        try:
            value = float(given)
        except (TypeError, ValueError):
            value = math.nan
        must_be_whole = isinstance(self.default, int)
        if not self.low <= value <= self.high or (must_be_whole and not value.is_integer()):
            kind = "a whole number" if must_be_whole else "a number"
            span = f"from {self.low:,} to {self.high:,}"
            raise InputError(f'The parameter {self.name} must be {kind} {span}, not "{given}".')
        return int(value) if must_be_whole else value


def parameter(default: Any, help: str, low: float = 0, high: float = 1) -> Any:
    """Declare a field in a method's dataclass of parameters. `Parameter` explains the arguments."""
    return field(default=default, metadata={"low": low, "high": high, "help": help})


@dataclass(frozen=True)
class NoParameters:
    """The parameters of a method that has none."""


@dataclass(frozen=True)
class Method:
    """A search method that a user can choose by name.

    Attributes:
        name: The name by which it is chosen.
        summary: A description for users.
        search: Called as `search(run, parameters)`. It offers layouts to the run, and yields often
            so that the runner can stop it.
        parameter_class: The dataclass of its parameters, whose fields are made with `parameter`.
        keeps: The features of a problem that it supports.
        accepts: The forms of cost that its kernels can work with.
        length_parameter: The name of the parameter that limits the iterations of a run without
            other limits.
        proves: Whether it can prove a layout optimal.
    """

    name: str
    summary: str
    search: Callable[[Run, Any], Iterator[None]]
    parameter_class: type = NoParameters
    keeps: tuple[Limit, ...] = (Limit.FIXED, Limit.PLACES)
    accepts: tuple[CostForm, ...] = (CostForm.LINEAR, CostForm.PAIRWISE)
    length_parameter: str | None = None
    proves: bool = False

    @property
    def parameters(self) -> list[Parameter]:
        """Return the method's parameters, in the order in which they are declared."""
        return [
            Parameter(entry.name, entry.default, **entry.metadata)
            for entry in fields(self.parameter_class)
        ]

    def read_parameters(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Check the parameters that a user gave, and return their values by their declared names.

        Names may be in any case, and have hyphens for underscores. Defaults are not filled in.
        Raises InputError for an unknown name or a bad value.
        """
        known = {entry.name: entry for entry in self.parameters}
        values = {}
        for given_name, value in given.items():
            name = given_name.strip().lower().replace("-", "_")
            if name not in known:
                choices = f"It has {listed(known, 20, '')}." if known else "It has none."
                hint = suggestion(name, known)
                raise InputError(f'{self.name} has no parameter "{given_name}". {choices}{hint}')
            values[name] = known[name].read(value)
        return values

    def objection(self, problem: Searchable) -> str | None:
        """Return a message that says why this method cannot take the problem, or None if it can."""
        lacking = problem.limits.difference(self.keeps) | problem.forms.difference(self.accepts)
        unsupported = [feature for feature in (*Limit, *CostForm) if feature in lacking]
        if not unsupported:
            return None
        advice = "" if self.name == AUTO else " Use auto, which can."
        return f"{self.name} cannot keep {', or '.join(unsupported)}.{advice}"
