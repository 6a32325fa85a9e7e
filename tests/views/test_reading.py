"""Corrections, questions and offers: each is taken, and must give the reading that it promises."""

from qapcore import views
from qapcore.reading.files.grid import Source
from qapcore.reading.overrides import Overrides
from qapcore.reading.tables import UNUSED, TableKind
from qapcore.views.reading import corrections_view, reading_view


def read(text, encoding="utf-8"):
    return views.open_files([Source("p.csv", text.encode(encoding))])


def told(opened, overrides):
    return views.open_files(opened.sources, overrides)


def test_each_table_is_accounted_for():
    (table, programs), merged, passed_over, _ = reading_view(
        read("Program,Members,Sequence\nB,2,Rower > Bench")
    )
    assert [(row[0], row[3]) for row in table.rows] == [("p.csv, A1:C2", "1 of 1")]
    assert (programs.rows, merged, passed_over) == ([("B", 2, "Rower → Bench")], "", [])


def test_a_guessed_encoding_is_called_so_until_one_is_chosen():
    opened = read("Program,Members,Sequence\nB,2,Café > Bench", "cp1252")
    (choice,) = reading_view(opened)[3]
    assert choice.label == "Encoding of p.csv (guessed)"
    again = told(opened, choice.overrides_for("cp1251"))
    assert again.reading.project.station_names == ("Cafй", "Bench")
    assert reading_view(again)[3][0].label == "Encoding of p.csv"


def test_a_column_takes_another_role_which_can_be_undone():
    opened = read("Program,Members,Sequence,Last year\nB,2,Rower > Bench,9")
    view = corrections_view(opened, opened.reading.tables[0])
    _, members, _, last_year = view.roles
    assert (last_year.label, last_year.value, view.others, view.undo) == (
        "Last year",
        UNUSED,
        {},
        None,
    )
    again = told(opened, last_year.overrides_for(members.value))
    assert again.reading.project.programs[0].members == 9
    earlier = Overrides(encodings={"p.csv": "utf-8"})
    undo = corrections_view(
        again._replace(earlier_overrides=(Overrides(), earlier)), again.reading.tables[0]
    ).undo
    assert undo[:2] == ("Take the last answer back", earlier)


def test_a_table_can_be_set_aside():
    opened = read("Program,Members,Sequence\nB,2,Rower > Bench")
    kind = corrections_view(opened, opened.reading.tables[0]).kind
    assert kind.value in kind.options
    assert told(opened, kind.overrides_for(TableKind.UNUSED)).reading.project is None


def test_a_wide_table_shows_the_columns_in_use_and_offers_the_rest():
    notes = [f"Note {letter}" for letter in "abcdefghijkl"]
    opened = read(f"{','.join(notes)},Program,Members,Sequence\n{'x,' * 12}B,2,Rower > Bench")
    view = corrections_view(opened, opened.reading.tables[0])
    assert [choice.label for choice in view.roles] == ["Program", "Members", "Sequence"]
    assert list(view.others) == notes


def test_twin_spellings_are_offered_in_place_of_their_warning():
    opened = read(
        "Program,Members,Sequence\nA,5,Desk > X-ray > Lab\nB,2,Desk > X-ray\nC,1,Xray > Lab"
    )
    project = opened.reading.project
    (offer,), rest = views.warnings_view(project, opened)
    assert not [text for text in rest if "Xray" in text]
    assert [text for text in views.warnings_view(project, None)[1] if "Xray" in text]
    again = told(opened, offer.overrides)
    assert again.reading.project.station_names == ("Desk", "X-ray", "Lab")
    assert reading_view(again)[1] == '"Xray" is read as "X-ray".'


def test_each_answer_to_a_question_can_be_tried():
    opened = read("Part,Route,Demand 2025,Demand 2026\nHub,Saw > Mill,1,600\nPin,Mill > Saw,2,40")
    table, question = opened.reading.question
    answers, first_rows = views.question_view(opened, table, question.answers)
    assert first_rows.rows[0] == ("Hub", "Saw > Mill", "1", "600")
    trials = [views.trial_view(opened, answer) for answer in answers[:2]]
    assert [[row[1] for row in programs.rows] for _, programs, _ in trials] == [[1, 2], [600, 40]]
    assert {note for note, _, _ in trials} == {"This answer gives 2 stations."}
