"""The layouts that a project keeps."""

from dataclasses import dataclass


@dataclass(frozen=True)
class KeptLayout:
    """A layout by names, with how it was found.

    `scenario` is the scenario's name, or "" for the project itself.
    `places` pairs each station with the words for its place.
    `params` are the method's parameters, as text.
    `check` ties the bound and proof to the data and layout that they were found for.
    `searches` is how many searches were made, and `searches_at_cost` how many ended at this cost.
    """

    scenario: str
    method: str
    places: tuple[tuple[str, tuple[str, ...]], ...]
    seed: int = 0
    threads: int = 1
    iterations: int = 0
    seconds: float = 0.0
    lower_bound: float = 0.0
    proven: bool = False
    params: str = ""
    check: str = ""
    searches: int = 0
    searches_at_cost: int = 0
