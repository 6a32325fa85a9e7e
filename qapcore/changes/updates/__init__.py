"""New files for a project that is open. They replace only what they hold."""

from qapcore.changes.updates.fields import Cells, UpdateChoices
from qapcore.changes.updates.merge import Update, updated
from qapcore.changes.updates.names import is_numbered
