"""What a project that was saved by an earlier release needs, to mean the same today."""

from qapcore.project import Project
from qapcore.reading.migration.growth import with_growth_restored
from qapcore.reading.migration.purposes import with_purposes
from qapcore.reading.migration.warning_fields import notice_from_words

__all__ = ["migrated", "notice_from_words"]

FIRST_FORMAT_WITH_SCALED_PROGRAMS = 3


def migrated(project: Project, saved_format: int | None) -> Project:
    """Bring a project that was just read up to today's format. Its figures and proofs stay.

    `saved_format` is None for files that state no format, which may still hold saved layouts.
    """
    if saved_format is not None and saved_format < FIRST_FORMAT_WITH_SCALED_PROGRAMS:
        project = with_growth_restored(project)
    if not project.layouts:
        return project
    # This builds problems, whose code a file without layouts should not wait for.
    from qapcore.reading.migration.fingerprints import with_current_checks

    return with_current_checks(with_purposes(project))
