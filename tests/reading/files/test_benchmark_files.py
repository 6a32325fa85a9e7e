import pytest

import qapcore
from tests.reading.making import flows_of, read

MATRICES = "\n0 5 0 0\n0 0 0 0\n0 0 0 2\n0 0 0 0\n\n0 1 2 3\n1 0 1 2\n2 1 0 1\n3 2 1 0\n"
FLOWS = {("1", "2"): 5, ("3", "4"): 2}


@pytest.mark.parametrize("name", ["four.qap", "FOUR.QAP", "four.dat", "four.txt"])
@pytest.mark.parametrize("header", ["4", "4 7", "4 7 7", "4 7 6.5", "4 2 2", "4\n7\n7", "4\n7 7\n"])
def test_an_optimum_and_a_bound_may_follow_the_size(name, header):
    assert flows_of(read({name: header + MATRICES})) == FLOWS


def test_a_short_file_with_an_optimum_is_not_blamed_on_its_locations():
    with pytest.raises(
        qapcore.InputError, match="a QAPLIB file of this size holds 35 numbers, but this has 34"
    ):
        read({"four.qap": "4 7000 7000" + MATRICES[:-2]})


def test_a_number_too_many_is_not_taken_for_the_optimum():
    with pytest.raises(qapcore.InputError, match="holds 33 numbers"):
        read({"four.qap": "4" + MATRICES + "9"})


@pytest.mark.parametrize("name", ["four.qap", "four.dat"])
def test_a_folder_gives_its_benchmark_only_if_it_has_no_tables(tmp_path, name):
    (tmp_path / name).write_text("4" + MATRICES)
    assert flows_of(qapcore.read(tmp_path)) == FLOWS
    (tmp_path / "flows.csv").write_text("From,To,Trips\nSaw,Mill,3")
    assert flows_of(qapcore.read(tmp_path)) == {("Saw", "Mill"): 3}
