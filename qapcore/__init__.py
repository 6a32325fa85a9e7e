"""A facility-layout library, which finds where each thing should stand so that people walk least.

    project = qapcore.read("gym.xlsx")
    result = qapcore.solve(project, time_limit=2, max_moves=6)
    result.cost, result.saving, result.layout

Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qapcore.errors import InfeasibleError, InputError, NoLayoutFoundError
from qapcore.version import __version__

if TYPE_CHECKING:
    from qapcore.api import Project, read, report, save, solve, update, waiting
    from qapcore.problem import Result

__all__ = [
    "InfeasibleError",
    "InputError",
    "NoLayoutFoundError",
    "Project",
    "Result",
    "__version__",
    "read",
    "report",
    "save",
    "solve",
    "update",
    "waiting",
]


def __getattr__(name: str) -> Any:
    """Return a public name, whose module is imported on first use.

    A command, or the process of an integer program, then loads only the modules that it needs.
    """
    if name not in __all__:
        raise AttributeError(f"module 'qapcore' has no attribute '{name}'")
    module = "qapcore.problem" if name == "Result" else "qapcore.api"
    return getattr(import_module(module), name)


def __dir__() -> list[str]:
    """List the public names, including those that are not imported yet."""
    return list(__all__)
