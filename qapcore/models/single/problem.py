"""The quadratic assignment problem of Koopmans and Beckmann (1957)."""

from qapcore.models.assigned.problem import Assignment


class Single(Assignment):
    model, summary = "single", "One station stands at each location."
    slowness = 1
