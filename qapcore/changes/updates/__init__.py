"""New files for a project that is open. They replace only what they hold."""

from qapcore.changes.updates.fields import Cells
from qapcore.changes.updates.merge import Update, updated
