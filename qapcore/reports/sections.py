"""What a report is made of: parts, their sections, and the plans that a section can show."""

from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from qapcore.charts import Chart, Drawing, Pane, Size, picture
from qapcore.reports.tables import ReportTable

# With more tokens than this in a pane, a taller picture is not tried.
MOST_TOKENS_TO_NAME = 150


class Plans(NamedTuple):
    """Layouts to draw together, at whatever size a renderer has room for.

    `picture_options` are keyword arguments of `picture`, such as `lines` or `tints`.
    """

    panes: Sequence[Pane]
    picture_options: Mapping[str, Any] = {}

    def draw(self, size: Size, type_size: int = 12, **overrides: Any) -> Drawing:
        """Draw the plans within `size` pixels. `overrides` are further options of `picture`."""
        return picture(self.panes, size, type_size, **{**self.picture_options, **overrides})

    def draw_to_fit(self, size: Size, type_size: int = 12, **overrides: Any) -> Drawing:
        """Draw as `draw` does, but taller than `size` if more names fit then.

        This is for a page that scrolls.
        """
        drawing = self.draw(size, type_size, **overrides)
        if not drawing.unnamed or len(drawing.tokens) > MOST_TOKENS_TO_NAME * len(self.panes):
            return drawing
        width, height = size
        taller = self.draw((width, height * (len(self.panes) + 0.3)), type_size, **overrides)
        return taller if taller.unnamed < drawing.unnamed else drawing

    @property
    def alt_text(self) -> str:
        """Return a description for screen readers, with the titles of the panes."""
        titles = ", and ".join(pane.title for pane in self.panes)
        return f"Floor plan: {titles}" if titles else "Floor plan"


class ReportPart(StrEnum):
    """The parts of a report, in their order. Each value is the part's title."""

    DECISION = "The decision"
    OPTIONS = "The options"
    PLAN = "The plan"
    STEPS = "The steps"
    CONFIDENCE = "How sure is it?"
    APPENDIX = "Appendix"


class Section(NamedTuple):
    """One topic of a report, which is usually one slide.

    `lead` is the text between the title and the body. It may be empty.
    `animation` returns, for a size in pixels, the moves as `player.js` plays them.
    `note` is small print under the body.
    `marked` is the index of the column that stands out, if the body is a table.
    """

    title: str
    lead: str
    body: Plans | Chart | ReportTable
    animation: Callable[[Size], dict[str, Any]] | None = None
    note: str = ""
    marked: int | None = None
