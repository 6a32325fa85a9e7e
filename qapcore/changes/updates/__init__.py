"""New files for a project that is open. They replace only what they hold.

An update is a three-way merge. Throughout this package, its three sides have these names:

- `project` is the open project, with the edits that the user made on the pages.
- `earlier` is the project as its files so far gave it, without those edits.
- `new` is the part of a project that the new files hold.

`notes` is a list to which a function adds sentences on what it left as it was, where that may
surprise the user.
"""

from qapcore.changes.updates.fields import FilledCells, UpdateChoices
from qapcore.changes.updates.merge import Update, updated
from qapcore.changes.updates.names import is_numbered
