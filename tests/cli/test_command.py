import io
import json
import shutil
from pathlib import Path

import pytest

import qapcore
from qapcore.cli import main
from qapcore.project.project import with_settings
from qapcore.queues.study import study_of
from qapcore.reports.excel import waiting_workbook
from qapcore.spaces import new_space
from qapcore.views import file_name
from tests.places import DATA, SAMPLE_FOLDER

GYM = str(DATA / "gym")


def run(capsys, *arguments):
    status = main([str(argument) for argument in arguments])
    return status, *capsys.readouterr()


def test_the_public_names():
    names = {
        "read",
        "solve",
        "save",
        "report",
        "Project",
        "Result",
        "InputError",
        "InfeasibleError",
        "NoLayoutFoundError",
    }
    assert names <= set(qapcore.__all__)
    assert all(hasattr(qapcore, name) for name in qapcore.__all__)


def test_solve_prints_one_object(capsys):
    status, out, _ = run(
        capsys,
        "solve",
        GYM,
        "--json",
        "--max-moves",
        6,
        "--target",
        596_600,
        "--seed",
        3,
        "--threads",
        1,
    )
    found = json.loads(out)
    assert status == 0
    assert found.keys() >= {"lower_bound", "proven_optimal", "iterations", "seconds", "warnings"}
    wanted = {
        "model": "single",
        "method": "auto",
        "cost": 596_600,
        "current_cost": 960_700,
        "moves": 6,
    }
    assert found | wanted == found
    assert sorted(place for (place,) in found["layout"].values()) == list("ABCDEFGHIJKLMNOPQRS")


def test_unknown_figures_are_null(capsys):
    found = json.loads(run(capsys, "solve", DATA / "yard-small", "--json")[1])
    assert (found["model"], found["current_cost"], found["moves"]) == ("spread", None, None)


def test_plain_output_leads_with_the_answer(capsys):
    out = run(capsys, "solve", GYM, "--method", "two-opt", "--param", "restarts=6000")[1]
    assert out.startswith("Members would walk 5.33 km less each day (55.5%).")
    assert run(capsys, "flows", GYM)[1].splitlines()[1].split() == ["TRB", "LPR", "83"]


def test_a_saved_scenario(capsys, tmp_path):
    arguments = [DATA / "saved-format-1.xlsx", "--scenario", "flu season", "--json"]
    assert json.loads(run(capsys, "solve", *arguments)[1])["moves"] == 4
    assert run(capsys, "report", *arguments, "--max-moves", 2, "-o", tmp_path / "a.HTML")[0] == 0
    assert "with at most 2 moves" in (tmp_path / "a.HTML").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "missing.xlsx"], "missing.xlsx: cannot be opened"),
        (["solve", DATA / "gym" / "programs.csv"], "no distances"),
        (["solve", GYM, "--param", "restarts"], "KEY=VALUE"),
        (["solve", DATA / "yard-small", "--method", "tabu"], "does not suit"),
        (["solve", DATA / "yard-small", "--max-moves", 1], "needs a current layout"),
        (["flows", GYM, "--encoding", "klingon"], "klingon"),
        (["report", GYM, "-o", "out.docx"], ".pptx"),
        (["report", DATA / "yard-small", "-o", DATA / "missing" / "out.xlsx"], "cannot be written"),
    ],
)
def test_bad_input_exits_with_2(capsys, arguments, words):
    status, out, err = run(capsys, *arguments, "--json")
    assert (status, out) == (2, "")
    assert words in err


def test_a_report_never_overwrites_its_data(capsys, tmp_path):
    path = shutil.copy(DATA / "saved-format-1.xlsx", tmp_path)
    assert run(capsys, "report", path, "-o", path)[0] == 2
    assert qapcore.read(path).programs


def test_saving_replaces_a_saved_project_but_never_the_users_workbook(tmp_path):
    workbook = Path(shutil.copy(DATA / "gym.xlsx", tmp_path))
    project = qapcore.read(workbook)
    with pytest.raises(qapcore.InputError, match="overwrite the workbook"):
        qapcore.save(project, workbook)
    assert workbook.read_bytes() == (DATA / "gym.xlsx").read_bytes()
    qapcore.save(project, saved := tmp_path / "saved.xlsx")
    again = qapcore.read(saved)
    qapcore.save(with_settings(again, currency="CHF"), saved)
    assert qapcore.read(saved).settings.currency == "CHF"


@pytest.fixture
def folder(tmp_path):
    shutil.copy(SAMPLE_FOLDER / "drawn-gym.xlsx", tmp_path)
    return tmp_path


def test_a_report_never_overwrites_a_file_of_the_folder_that_was_read(capsys, folder):
    before = (workbook := folder / "drawn-gym.xlsx").read_bytes()
    status, _, err = run(
        capsys, "report", folder, "-o", folder / ".." / folder.name / workbook.name
    )
    assert (status, "overwrite its own data" in err) == (2, True)
    project = qapcore.read(folder)
    with pytest.raises(qapcore.InputError, match="overwrite its own data"):
        qapcore.report(project, qapcore.solve(project), workbook)
    assert workbook.read_bytes() == before


def test_reports_in_the_folder_are_no_input_and_may_be_written_again(capsys, folder):
    before = qapcore.read(folder)
    (folder / "waits.xlsx").write_bytes(waiting_workbook(study_of(before, "")))
    for _ in range(2):
        assert run(capsys, "report", folder, "-o", folder / "for the board.xlsx")[0] == 0
    assert qapcore.read(folder) == before


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("St.Mary hospital.xlsx", "St-Mary-hospital"),
        ("St.Mary", "St-Mary"),
        ("counts 1.2026.CSV and rooms.xlsx", "counts-1-2026"),
        ("log.xes.gz, a.csv and b.csv", "log"),
        ("gym-saved.xlsx", "gym"),
    ],
)
def test_a_download_keeps_the_whole_name_of_its_file(name, stem):
    assert (
        file_name(qapcore.Project(space=new_space(), name=name), "-report.pptx")
        == f"{stem}-report.pptx"
    )


def test_a_result_cannot_be_reported_for_other_data(gym_result, tmp_path):
    with pytest.raises(qapcore.InputError, match="another project"):
        qapcore.report(qapcore.read(DATA / "yard-small"), gym_result, tmp_path / "a.html")


@pytest.mark.parametrize(("chosen", "encoding"), [("", "utf-8"), ("cp1252", "unicode_escape")])
def test_piped_output_keeps_names_that_the_code_page_lacks(tmp_path, monkeypatch, chosen, encoding):
    (path := tmp_path / "p.csv").write_text(
        "Program,Members,Sequence\nA,3,Склад > Koşu", encoding="utf-8"
    )
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(pipe := io.BytesIO(), "cp1252"))
    assert main(["flows", str(path)]) == 0
    assert {"Склад", "Koşu"} <= set(pipe.getvalue().decode(encoding).split())


@pytest.mark.parametrize("title", ["Spring refit", "2027", "=1+1"])
def test_a_saved_title_heads_reports_and_plans(capsys, tmp_path, title):
    project = with_settings(
        qapcore.read(SAMPLE_FOLDER / "drawn-gym.xlsx"), presentation_title=title
    )
    qapcore.save(project, saved := tmp_path / "saved.xlsx")
    for name, heading in (("report.html", f"<title>{title}</title>"), ("plan.svg", f">{title}<")):
        assert run(capsys, "report", saved, "-o", tmp_path / name)[0] == 0
        assert heading in (tmp_path / name).read_text(encoding="utf-8")
