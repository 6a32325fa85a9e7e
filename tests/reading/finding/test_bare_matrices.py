import shlex

import pytest

import qapcore
from qapcore.cli.files import parse_tables
from qapcore.project import distance_matrix
from tests.reading.making import flows_of, read, xlsx

FLOWS = "0,5,0\n2,0,7\n0,1,0"
TRIPS = {("1", "2"): 5, ("2", "1"): 2, ("2", "3"): 7, ("3", "2"): 1}
NAMED = {("Saw", "Mill"): 5, ("Mill", "Saw"): 2, ("Mill", "Pack"): 7, ("Pack", "Mill"): 1}


@pytest.mark.parametrize("name", ["Flow.csv", "flowMatrix.csv", "Materialfluss.csv", "flujos.csv"])
@pytest.mark.parametrize("text", [FLOWS, "-,5,\n2,-,7\n,1,-", ",5,\n2,,7\n,1,", "1,2,3\n" + FLOWS])
def test_a_square_block_of_numbers_has_stations_1_to_n(name, text):
    assert flows_of(read({name: text})) == TRIPS


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("0,1,2\n1,0,1\n2,1,0", [[0, 1, 2], [1, 0, 1], [2, 1, 0]]),
        ("0,10,25\n10,0,15\n25,15,0", [[0, 10, 25], [10, 0, 15], [25, 15, 0]]),
        ("0\n4,0\n9,6,0", [[0, 4, 9], [4, 0, 6], [9, 6, 0]]),
        ("0,1,2,3\n1,0,4,9\n2,4,0,6\n3,9,6,0", [[0, 4, 9], [4, 0, 6], [9, 6, 0]]),
        ("A\n4,B\n9,6,C", [[0, 4, 9], [4, 0, 6], [9, 6, 0]]),
        ("A,4,9\n,B,6\n,,C", [[0, 4, 9], [4, 0, 6], [9, 6, 0]]),
    ],
)
def test_distances(text, wanted):
    assert distance_matrix(read({"flow.csv": FLOWS, "distance.csv": text})).tolist() == wanted


@pytest.mark.parametrize("text", ["Saw,5,0\n2,Mill,7\n0,1,Pack", "Saw,Mill,Pack\n" + FLOWS])
def test_names_on_the_diagonal_or_along_the_top_alone(text):
    assert flows_of(read({"chart.csv": text})) == NAMED


def test_two_on_one_sheet_under_their_titles():
    rows = [
        ["Flows"],
        [0, 5, 0],
        [2, 0, 7],
        [0, 1, 0],
        [],
        ["Distances"],
        [0, 4, 9],
        [4, 0, 6],
        [9, 6, 0],
    ]
    project = read({"a.xlsx": xlsx({"Sheet1": rows})})
    assert (flows_of(project), distance_matrix(project)[0].tolist()) == (TRIPS, [0, 4, 9])


def test_without_a_name_it_is_a_question_with_a_line_to_copy():
    with pytest.raises(
        qapcore.InputError, match=r"a.csv, A1:C3: Does this matrix hold flows or distances"
    ) as caught:
        read({"a.csv": FLOWS})
    _, option = shlex.split(str(caught.value).partition("To say so: ")[2].partition("  or,")[0])
    assert flows_of(read({"a.csv": FLOWS}, tables=parse_tables([option]))) == TRIPS


def test_a_sheet_can_be_told_to_be_unused():
    rows = [["From", "To", "Trips"], ["Saw", "Mill", 3]]
    assert flows_of(
        read({"a.xlsx": xlsx({"Now": rows, "Old": rows})}, tables={"old": "unused"})
    ) == {("Saw", "Mill"): 3}
    with pytest.raises(
        qapcore.InputError, match=r'no table "Older". There are "a.xlsx, sheet Now, A1"'
    ):
        read({"a.xlsx": xlsx({"Now": rows})}, tables={"Older": "unused"})


def test_a_refusal_lists_the_headers_and_how_to_tell():
    with pytest.raises(
        qapcore.InputError,
        match=r'headers are "Xa", "Xb" and "Xc".* --column visit=Xa --column stat',
    ):
        read({"a.csv": "Xa,Xb,Xc\nA,6,20\nB,60,14\nC,43,14"})
