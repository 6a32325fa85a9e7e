"""Messages for the user that keep their parts as fields, so that no code reads their wording."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Any, Self


class Topic(StrEnum):
    """What a message is about, for code that acts on it. Autosaves hold the values."""

    # The settings Hall width and Hall depth.
    HALL_SIZE = "hall size"
    # Stations of a hall that are in no list, and so have neither a size nor a door's place.
    UNSIZED_STATIONS = "unsized stations"
    # A column that seems to name rows, and is not used yet. The subject is its header.
    UNUSED_ROW_COLUMN = "unused row column"
    # A station that may not move, and has no place. The subject is its name.
    FIXED_WITHOUT_PLACE = "fixed without place"
    # Two names that may be spellings of one. The subject is the later name, then the earlier.
    SIMILAR_NAMES = "similar names"
    # How many locations a floor has, or can have.
    LOCATION_COUNT = "location count"


class Notice(str):
    """An error or a warning. As a string, it is the whole message: "where: text advice".

    It compares, prints and goes into JSON as that string. String operations return a plain string
    without the fields, so use `with_fields` or `within` to make one notice from another.

    Attributes:
        text: What the message says.
        where: The file, sheet, cell or scenario that it is about, or None.
        advice: A last sentence that is only for the command line, or "". A page shows a control
            in its place.
        text_on_floor_page: The text as the Floor page shows it, if `text` sends the user to that
            page, or else "".
        topic: What it is about, if any code acts on that, or else None.
        subject: The names that it is about. Each `Topic` says which those are.
    """

    text: str
    where: str | None
    advice: str
    text_on_floor_page: str
    topic: Topic | None
    subject: tuple[str, ...]

    def __new__(
        cls,
        text: str,
        *,
        where: str | None = None,
        advice: str = "",
        text_on_floor_page: str = "",
        topic: Topic | None = None,
        subject: Iterable[str] = (),
    ) -> Self:
        """Put the message together from its fields."""
        message = text if where is None else f"{where}: {text}"
        if advice:
            message = f"{message} {advice}"
        notice = super().__new__(cls, message)
        notice.text = text
        notice.where = where
        notice.advice = advice
        notice.text_on_floor_page = text_on_floor_page
        notice.topic = topic
        notice.subject = tuple(subject)
        return notice

    def __getnewargs_ex__(self) -> tuple[tuple[()], dict[str, Any]]:
        """Return the arguments from which `pickle` and `copy` make this notice again."""
        return (), self.fields()

    @staticmethod
    def of(message: str) -> "Notice":
        """Return any message as a notice. A plain string becomes the text of one."""
        return message if isinstance(message, Notice) else Notice(message)

    @staticmethod
    def from_json(fields: dict[str, Any]) -> "Notice":
        """Rebuild a notice from its `fields` after JSON. Raises ValueError for an unknown topic."""
        notice = Notice(**fields)
        return notice if notice.topic is None else notice.with_fields(topic=Topic(notice.topic))

    def fields(self) -> dict[str, Any]:
        """Return the fields by their names."""
        return dict(vars(self))

    def with_fields(self, **changes: Any) -> "Notice":
        """Return a notice in which the named fields have new values."""
        return Notice(**(self.fields() | changes))

    def within(self, where: str) -> "Notice":
        """Return the notice with `where` in front. Any earlier `where` becomes part of the text."""
        if self.where is None:
            return self.with_fields(where=where)
        return self.with_fields(where=where, text=f"{self.where}: {self.text}")

    def is_about(self, topic: Topic, *subject: str) -> bool:
        """Say whether the notice has this topic, and exactly these names as its subject."""
        return self.topic == topic and self.subject == subject


def to_say_so(options: str) -> str:
    """Return the advice to settle a doubt with these command-line options."""
    return f"To say so: {options}"
