"""Where should each thing stand so that people walk least?

    project = qapcore.read("gym.xlsx")
    result = qapcore.solve(project, time_limit=2, max_moves=6)
    result.cost, result.saving, result.layout

Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qapcore.errors import InfeasibleError, InputError, NoLayoutFoundError
from qapcore.project import Project
from qapcore.version import __version__

if TYPE_CHECKING:
    from qapcore.api import read, report, save, solve
    from qapcore.models import Result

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
]


def __getattr__(name: str) -> Any:
    # Loaded on first use: an integer program's process imports this package, and needs neither reader nor numba.
    if name not in __all__:
        raise AttributeError(f"module 'qapcore' has no attribute '{name}'")
    return getattr(import_module("qapcore.models.result" if name == "Result" else "qapcore.api"), name)


def __dir__() -> list[str]:
    return list(__all__)
