"""Where should each thing stand so that people walk least?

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
    from qapcore.api import Project, Result, read, report, save, solve, update, waiting

__all__ = [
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
__all__ += ["InfeasibleError", "InputError", "NoLayoutFoundError"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a command or an integer program's process pays only for what it needs.
    if name not in __all__:
        raise AttributeError(f"module 'qapcore' has no attribute '{name}'")
    return getattr(import_module("qapcore.api"), name)


def __dir__() -> list[str]:
    return list(__all__)
