"""The fields of warnings that were autosaved only as sentences.

The words here are those that earlier releases wrote. They stay when a message is reworded.
"""

import re

from qapcore.notices import Notice, Topic

_ADVICE = re.compile(r" ((?:For the other reading|To say so): .+)", re.DOTALL)
# The words by which each topic is known. A pattern's groups are the subject.
_PATTERN_OF_TOPIC = {
    Topic.HALL_SIZE: "Hall width and Hall depth",
    Topic.UNSIZED_STATIONS: "A door needs",
    Topic.UNUSED_ROW_COLUMN: '(?:^|: )"(.*)" seems to name rows',
    Topic.FIXED_WITHOUT_PLACE: '(?:^|: )"(.*)" (?:is fixed|cannot move), but',
    Topic.SIMILAR_NAMES: '(?:^|: )"(.*)" and "(.*)" were read as two',
}


def notice_from_words(warning: str) -> Notice:
    """Return a saved warning as a notice that reads the same, with the fields its words show."""
    text = warning
    advice = ""
    advice_match = _ADVICE.search(warning)
    if advice_match:
        text = warning[: advice_match.start()]
        advice = advice_match[1]

    where, colon, rest = text.partition(": ")
    notice = Notice(rest, where=where, advice=advice) if colon else Notice(text, advice=advice)
    for topic, pattern in _PATTERN_OF_TOPIC.items():
        match = re.search(pattern, text, re.DOTALL)
        if match:
            return notice.with_fields(topic=topic, subject=match.groups())
    return notice
