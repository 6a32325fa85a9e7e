"""What a report is made of."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from qapcore.charts import Chart, Drawing, Size
from qapcore.reports.tables import Table


class Plans(NamedTuple):
    """Each renderer asks for the size that it has room for."""

    titles: Sequence[str]
    draw: Callable[[Size], list[Drawing]]


class Section(NamedTuple):
    title: str
    lead: str
    body: Plans | Chart | Table
    animation: Callable[[Size], Any] | None = None
