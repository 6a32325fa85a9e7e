"""Where should each thing stand so that people walk least?

    project = qapcore.read("gym.xlsx")
    result = qapcore.solve(project, time_limit=2, max_moves=6)
    result.cost, result.saving, result.layout

Only the names in `__all__` are public.
"""

from qapcore.api import read, report, save, solve
from qapcore.errors import InfeasibleError, InputError, NoLayoutFoundError
from qapcore.models import Result
from qapcore.project import Project
from qapcore.version import __version__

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
