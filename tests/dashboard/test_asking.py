"""Questions, corrections and merges on the Data page."""

from tests.reading.making import flows_of

PLAN = b"Pathway,Patients,Last year,Route\nA,3,8,Desk > X-ray > Lab\nB,1,2,Lab > Xray"
PERIODS = b"Part,Route,Demand 2025,Demand 2026\nHub,Saw > Mill,1,600\nPin,Mill > Saw,2,40"


def counts_shown(app):
    return [
        table.value.iloc[:, 1].tolist()
        for table in app.test.table
        if "For example" in table.value.columns
    ]


def test_a_question_shows_the_rows_and_what_each_answer_gives(app):
    app.upload("p.csv", PERIODS)
    assert "Which column says how many" in app.text
    assert "--column" not in app.text
    assert (app.test.dataframe[0].value.iloc[0, 0], counts_shown(app)) == ("Hub", [["1", "2"]])
    assert counts_shown(app.set("radio", "Which column", 1)) == [["600", "40"]]
    assert flows_of(app.press("Go on with this answer").work.project)["Saw", "Mill"] == 600


def test_a_correction_keeps_the_floor(app):
    before = app.upload("p.csv", PLAN).press("Assume this arrangement").work.project
    after = app.set("selectbox", "Last year", "members").work.project
    assert ([program.members for program in after.programs], after.space.locations) == (
        [8, 2],
        before.space.locations,
    )
    assert app.press("Undo").work.project == before


def test_a_correction_that_is_refused_loses_nothing(app):
    before = app.upload("p.csv", PLAN).press("Assume this arrangement").work.project
    assert "no reading of this table" in app.set("selectbox", "Route", "zone").text
    assert app.work.project is before
    assert app.press("Take the last answer back").work.project == before


def test_merge(app):
    assert app.upload("p.csv", PLAN).press("Merge").work.project.station_names == (
        "Desk",
        "X-ray",
        "Lab",
    )
    assert '"Xray" is read as "X-ray"' in app.text


def test_the_other_reading_is_one_click_away(app):
    app.upload("p.csv", b"Program,Members,Qty,Sequence\nA,3,8,Bike > Mat")
    assert "--column" not in app.text
    assert flows_of(app.press("Use Qty").work.project) == {("Bike", "Mat"): 8}


def test_an_encoding_can_be_chosen_for_a_file_that_was_refused(app):
    app.upload(
        "p.csv", "Program,Members,Sequence\nA,3,Göğüs Göğüs > ".encode() + "Vélo\n".encode("cp1252")
    )
    assert app.work.project is None
    assert "Vélo" in app.set("selectbox", "Encoding of", "cp1252").work.project.station_names


def test_going_back_restores_what_a_correction_had_to_drop(app):
    app.upload("p.csv", "Program;Members;Sequence\nA;3;Giriş > Koşu bandı".encode("cp1254")).press(
        "Assume this"
    )
    before = app.go("floor").press("Fill the free locations").work.project
    assert "stood on the floor" in app.go("data").set("selectbox", "Encoding of", "cp1252").text
    assert app.set("selectbox", "Encoding of", "cp1254").work.project == before


def test_a_file_that_waits_is_kept_when_the_next_brings_a_question(app):
    app.upload("routes.csv", b"Part,Route\nHub,Saw > Mill\nPin,Mill > Saw")
    app.upload("demand.csv", b"Part,Demand 2025,Demand 2026\nHub,1,600\nPin,2,40").set(
        "radio", "Which column", 1
    )
    assert flows_of(app.press("Go on with this answer").work.project)["Saw", "Mill"] == 600


def test_two_matrices_without_names_one_after_the_other(app):
    app.upload("a.csv", b"0,5,0\n2,0,7\n0,1,0").press("Go on with this answer")
    app.upload("b.csv", b"0,4,9\n4,0,6\n9,6,0").press("Go on with this answer").press(
        "Update this project"
    )
    assert app.work.project.space.distances.values[0].tolist() == [0, 4, 9]
    assert sum(flows_of(app.work.project).values()) == 15
