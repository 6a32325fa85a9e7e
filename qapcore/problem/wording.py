"""The words in which pages and reports speak of a space."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class SpaceWording:
    """What a space has to say about itself. An empty text is left out wherever it would stand."""

    # A sentence on how distances are measured.
    about_distances: str = ""
    # A sentence on what "within" and "apart" measure, if that is not a walk around walls.
    about_walking_rules: str = ""
    # A sentence on how to find a place on the floor, where places have no names.
    about_places: str = ""
    # A sentence on what the cost counts, if that is not plain walking.
    about_cost: str = ""
    # A topic and a sentence on what counts as a move, for a report's assumptions.
    about_moves: tuple[str, str] = ("", "")
    # A sentence on the gaps that neighbours keep, for a report's assumptions.
    about_gaps: str = ""
    # A sentence on what can be done by hand, besides dragging a station.
    about_dragging: str = ""
    # The first entry of a plan's legend.
    legend: str = ""
    # Clauses on the rules that the space keeps without being asked.
    implied_rules: tuple[str, ...] = ()
    # The heading under which stations that only slide are counted.
    slides_heading: str = ""
    # A clause on the changes that cost nothing, for projects that price their moves.
    free_changes: str = ""
    # What the other stations do while a new one is given a place: "while the rest ...".
    rest_meanwhile: str = "stay"
    # How the advice begins when no swap helps. This default claims that every swap was tried.
    no_swap: str = "No single swap"
