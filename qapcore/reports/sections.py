"""What a report is made of."""

from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from qapcore.charts import Chart, Drawing, Pane, Size, picture
from qapcore.reports.tables import Table

MOST_TO_NAME = 150


class Plans(NamedTuple):
    """Each renderer asks for the size that it has room for. `how` is as `picture` takes it."""

    panes: Sequence[Pane]
    how: Mapping[str, Any] = {}

    def draw(self, size: Size, type_size: int = 12, **more: Any) -> Drawing:
        return picture(self.panes, size, type_size, **{**self.how, **more})

    def draw_to_fit(self, size: Size, type_size: int = 12, **more: Any) -> Drawing:
        """For a page that scrolls: it gets more height if that saves names."""
        drawing = self.draw(size, type_size, **more)
        if not drawing.unnamed or len(drawing.tokens) > MOST_TO_NAME * len(self.panes):
            return drawing
        taller = self.draw((size[0], size[1] * (len(self.panes) + 0.3)), type_size, **more)
        return taller if taller.unnamed < drawing.unnamed else drawing

    @property
    def about(self) -> str:
        """For those who cannot see it."""
        return f"Floor plan: {', and '.join(pane.title for pane in self.panes)}".removesuffix(": ")


class Part(StrEnum):
    """Of a report, in their order."""

    DECISION = "The decision"
    OPTIONS = "The options"
    PLAN = "The plan"
    STEPS = "The steps"
    SURENESS = "How sure is it?"
    APPENDIX = "Appendix"


class Section(NamedTuple):
    """One slide. Of a table, the column `marked` stands out. A `note` is small print."""

    title: str
    lead: str
    body: Plans | Chart | Table
    animation: Callable[[Size], dict[str, Any]] | None = None
    note: str = ""
    marked: int | None = None
