"""Fingerprints, which tell whether a layout, a bound or a proof was found for today's data.

Saved files hold fingerprints, so each begins with its version. Any change to what is hashed, here
or in a `facts` method, needs a higher VERSION and a step in `reading/migration/`.
"""

from __future__ import annotations

import hashlib
import json
from typing import TYPE_CHECKING, Any

import numpy as np

from qapcore.search import Layout

if TYPE_CHECKING:
    from qapcore.problem.problem import Problem

VERSION = 2
PREFIX = f"v{VERSION}-"
HEX_DIGITS = 20


def fingerprint_of(problem: Problem[Any]) -> str:
    """Hash all that a problem's costs and feasibility depend on, except the limit on moves.

    Costs are hashed by their summed forms. So a new kind of term or constraint changes only the
    fingerprints of the projects that have it.
    """
    space = problem.space
    facts: dict[str, Any] = {
        "model": space.name,
        "stations": space.stations,
        "locations": space.locations,
        "home": space.home,
        "pinned": space.pinned,
        "space": space.facts(),
        "cost per distance": problem.cost_per_distance,
        "pairwise": problem.flow,
        "linear": problem.placement,
        "sequences": problem.errands.facts() if problem.errands else None,
    }
    for term in problem.terms:
        facts |= term.facts()
    for constraint in problem.constraints:
        facts |= constraint.facts()
    return hash_of(facts)


def check_of(
    fingerprint: str, budget: int | None, layout: Layout, bound: float, proven: bool
) -> str:
    """Hash a layout with its bound and proof, and the data and move budget that those hold for."""
    return hash_of([fingerprint, budget, layout, f"{bound:.9g}", proven])


def hash_of(facts: Any) -> str:
    """Hash nested dicts, sequences, texts, numbers and arrays, by their values alone.

    Arrays count in single precision and other numbers to 12 digits, so that a spreadsheet's
    rounding to 15 digits is no change.
    """
    text = json.dumps(_plain(facts), sort_keys=True)
    return PREFIX + hashlib.sha256(text.encode()).hexdigest()[:HEX_DIGITS]


def _plain(value: Any) -> Any:
    """Convert a fact to what JSON can hold, so that equal values give equal texts."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, dict):
        return {name: _plain(part) for name, part in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(part) for part in value]
    if isinstance(value, np.ndarray):
        # Adding 0 turns -0.0 into 0.0.
        numbers = (value.astype(np.float32) + 0).astype("<f4", order="C", copy=False)
        return [value.shape, hashlib.sha256(numbers.data).hexdigest()]
    return f"{float(value) + 0.0:.12g}"
