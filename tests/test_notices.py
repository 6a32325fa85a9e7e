"""Messages keep their parts as fields, and code acts on those, whatever the wording."""

import copy
import json
import math
import pickle
from dataclasses import replace

import pandas as pd
import pytest

from qapcore import InputError
from qapcore.changes.scenarios import in_scenario
from qapcore.notices import Notice, Topic
from qapcore.project import Program, Project, Station
from qapcore.project.project import with_settings
from qapcore.queues.wording import from_wait_to_wait
from qapcore.reading.files.grid import Source
from qapcore.reading.migration import notice_from_words
from qapcore.reading.people import without_people
from qapcore.reading.reader import read_sources
from qapcore.spaces.hall.space import Hall
from qapcore.views import warnings_view
from qapcore.views.scenarios import ScenariosView
from qapcore.views.sheets import with_cells_named

NOTICE = Notice(
    "it is odd.", where="a.csv", advice="Try --x", topic=Topic.SIMILAR_NAMES, subject=["A", "B"]
)
HALL = Project((Program("P", 1, ("A",)),), (Station("A", area=4),), space=Hall())


def test_a_notice_is_its_sentence():
    assert NOTICE == str(NOTICE) == json.loads(json.dumps(NOTICE)) == "a.csv: it is odd. Try --x"


@pytest.mark.parametrize(
    "duplicate",
    [
        copy.copy,
        copy.deepcopy,
        lambda notice: pickle.loads(pickle.dumps(notice)),
        lambda notice: pickle.loads(pickle.dumps(InputError(notice))).messages[0],
        lambda notice: Notice.from_json(json.loads(json.dumps(notice.fields()))),
    ],
)
def test_a_duplicate_has_the_same_sentence_and_fields(duplicate):
    assert (duplicate(NOTICE), duplicate(NOTICE).fields()) == (NOTICE, NOTICE.fields())


def test_a_page_drops_the_advice_and_not_words_that_look_like_it():
    warnings = (NOTICE, '"A To say so: B" is unused.')
    _, texts = warnings_view(replace(HALL, warnings=warnings), None)
    assert texts == ["a.csv: it is odd.", warnings[1]]


def test_a_warning_is_settled_by_its_topic():
    warnings = (Notice("Reworded.", topic=Topic.HALL_SIZE), "Hall width and Hall depth are nice.")
    project = replace(HALL, warnings=warnings)
    assert project.space.without_settled_warnings(project).warnings == warnings
    project = with_settings(project, hall_width=9, hall_depth=9)
    assert project.space.without_settled_warnings(project).warnings == warnings[1:]


def test_a_scenario_is_named_once_and_keeps_the_topic_of_its_fault():
    fault = Notice("too few.", where="a.csv", topic=Topic.LOCATION_COUNT)
    named = in_scenario("More", in_scenario("More", fault))
    assert named == 'Scenario "More": a.csv: too few.'
    assert ScenariosView([named], "", {}).lacks_locations
    assert not ScenariosView(["locations.csv: a size is missing."], "", {}).lacks_locations


def test_a_cell_is_named_by_its_column_and_row():
    frame = pd.DataFrame({"Station": ["Bike"], "Area": [-1]})
    messages = [Notice("too small.", where="Stations table, B2"), NOTICE]
    assert with_cells_named(messages, "Stations", frame) == ['Area of "Bike": too small.', NOTICE]


def test_no_field_keeps_the_name_of_a_person():
    reading = read_sources([Source("a.csv", b"Patient,Visits,Route\nAnn,2,A > B\nBob,1,B > A")])
    warning = Notice('"Ann" is odd.', advice='Try "Ann"', subject=["Ann"])
    project = replace(reading.checked(), warnings=(warning,))
    (anonymous,) = without_people(project, reading).warnings
    assert anonymous == '"Person 1" is odd. Try "Person 1"'
    assert "Ann" not in repr(anonymous.fields())


@pytest.mark.parametrize(
    ("words", "topic", "subject"),
    [
        ("To let them take shape, give Hall width and Hall depth.", Topic.HALL_SIZE, ()),
        ('"A" is not in Stations. A door needs X and Y.', Topic.UNSIZED_STATIONS, ()),
        ('"Now" seems to name rows, and is not used yet.', Topic.UNUSED_ROW_COLUMN, ("Now",)),
        ('"Saw: 2" is fixed, but has no place yet.', Topic.FIXED_WITHOUT_PLACE, ("Saw: 2",)),
        ('"Saw" cannot move, but nothing says where.', Topic.FIXED_WITHOUT_PLACE, ("Saw",)),
        ('"Sew" and "Saw" were read as two stations.', Topic.SIMILAR_NAMES, ("Sew", "Saw")),
        ("it states no unit.", None, ()),
    ],
)
@pytest.mark.parametrize("advice", ["", "To say so: --unit m", "For the other reading: --table x"])
def test_an_old_warning_gets_its_fields_from_its_words(words, topic, subject, advice):
    expected = Notice(words, where='a.xlsx, "B"', advice=advice, topic=topic, subject=subject)
    assert notice_from_words(str(expected)).fields() == expected.fields()


@pytest.mark.parametrize(
    ("before", "start"),
    [(5, "5"), (1, "1 minute a visit"), (0, "under 0.01"), (math.inf, "a queue without end")],
)
def test_a_change_in_waiting_gives_its_unit_once(before, start):
    assert from_wait_to_wait(before, 0.5) == f"from {start} to 0.5 minutes a visit"
