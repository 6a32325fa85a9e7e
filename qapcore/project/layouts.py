"""The layouts that a project keeps."""

from dataclasses import dataclass
from enum import StrEnum


class KeptAs(StrEnum):
    """The purpose for which a scenario keeps a layout. The values are the words of the workbook."""

    # The scenario's new layout.
    CHOSEN = "chosen"
    # A good layout that differs from the chosen one.
    ALTERNATIVE = "alternative"
    # The layout that the user is changing by hand.
    DRAFT = "draft"
    # The best layout for one limit on moves.
    CURVE_POINT = "curve point"


@dataclass(frozen=True)
class KeptLayout:
    """A layout by names, with how it was found."""

    # The scenario's name, or "" for the project itself.
    scenario: str
    # The method that found the layout.
    method: str
    # Each station's name, and the cells that its place is saved as.
    places: tuple[tuple[str, tuple[str, ...]], ...]
    seed: int = 0
    threads: int = 1
    iterations: int = 0
    seconds: float = 0.0
    lower_bound: float = 0.0
    proven: bool = False
    # The name of each of the method's parameters, and its value as text.
    params: tuple[tuple[str, str], ...] = ()
    # A hash that ties the bound and the proof to the data and the layout that they were found for.
    check: str = ""
    # How many independent searches were made, and how many of them ended at this layout's cost.
    searches: int = 0
    searches_at_cost: int = 0
    kept_as: KeptAs = KeptAs.CHOSEN
    # For a point of the curve, its limit on moves.
    max_moves: int | None = None
    # For a draft, the names of the stations that the user has pinned.
    pinned: tuple[str, ...] = ()
