"""The docs' examples do what they say."""

import re
import shlex
import shutil
from dataclasses import fields

import pytest

from qapcore.changes.scenarios import CHANGES
from qapcore.cli import main
from qapcore.project import Account, distance_matrix
from qapcore.reading.files.frames import SHEETS
from qapcore.saving.format import SETTINGS
from qapcore.spaces.solving import methods_table
from tests.places import INPUTS, ROOT, SAMPLE_FOLDER
from tests.reading.making import flows_of, read

PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
}
DOCS = {path.stem: text for path, text in PAGES.items()}


def blocks(language):
    return [
        block
        for text in PAGES.values()
        for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    ]


@pytest.mark.parametrize("example", blocks("csv")[:-1])
def test_each_shape(example):
    assert flows_of(read({"example.csv": example})) == {
        ("Bike", "Squat"): 2,
        ("Squat", "Mat"): 2,
        ("Bike", "Mat"): 1,
    }


def test_the_triangle_of_distances():
    project = read({"one.csv": blocks("csv")[0], "two.csv": blocks("csv")[-1]})
    assert distance_matrix(project).tolist() == [[0, 4, 9], [4, 0, 6], [9, 6, 0]]


def test_the_tables_are_complete():
    assert all(f"`{part.name}`" in DOCS["reading"] for part in fields(Account))
    assert all(f"`{sheet}`" in DOCS["command-line"] for sheet in SHEETS)
    assert methods_table() in DOCS["methods"]
    assert all(f"| {name} |" in DOCS["workbook"] for name in SETTINGS)
    assert all(f"`{kind}`" in DOCS["what-if"] for kind in CHANGES)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(SAMPLE_FOLDER, tmp_path / "sample_data")
    shutil.copytree(INPUTS, tmp_path / "tests" / "inputs")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.slow(quick_cases=1)
@pytest.mark.parametrize(
    "line",
    [line for block in blocks("sh") for line in block.splitlines() if line.startswith("qapcore ")],
)
def test_commands(checkout, capsys, line):
    assert main(shlex.split(line)[1:]) == 0
    assert capsys.readouterr().out


def test_the_library_example(checkout, capsys):
    (example,) = blocks("python")
    exec(example)
    assert capsys.readouterr().out.startswith("596600.0 364100.0")
    assert len(list(checkout.glob("six-moves.*"))) == 2


def test_links_lead_somewhere():
    links = [
        (path, *link.partition("#")[::2])
        for path, text in PAGES.items()
        for link in re.findall(r"\]\(([^)]+)\)", text)
    ]
    assert len(links) > 20
    for path, file, anchor in links:
        target = (path.parent / file).resolve()
        assert target.exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in PAGES[target].lower()


def test_the_architecture_names_every_folder_and_only_files_that_exist():
    named = set(re.findall(r"`([a-z_./]+(?:/|\.py))`", DOCS["architecture"]))
    assert {f"{path.parent.name}/" for path in ROOT.glob("qapcore/*/__init__.py")} <= named
    paths = [
        path.as_posix()
        for top in ("qapcore", "dashboard", "tests")
        for path in (ROOT / top).rglob("*.py")
    ]
    assert not [
        name for name in named if not any(f"/{name.removeprefix('../')}" in path for path in paths)
    ]
