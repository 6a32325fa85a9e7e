"""Words for a scenario's change that several kinds of space need."""

from collections.abc import Sequence

from qapcore.project import Change, Settings, Size


def location_wording(phrases: Sequence[str], change: Change, settings: Settings) -> str:
    """Return the words that follow "is added", for a change that adds a location.

    There is one phrase for each of the Items, in which "{item}" stands for the item and "{unit}"
    for the Distance unit. The Items may come from a file, and be too few.
    """
    unit = f" {settings.distance_unit}" if settings.distance_unit else ""
    pairs = zip(phrases, change.items, strict=False)
    words = "".join(phrase.format(item=item, unit=unit) for phrase, item in pairs)
    if change.number is None:
        return words
    return f"{words}, with an area of {Size(change.number).area_wording(settings)}"
