"""What is on the server's disk, for how long, and what never is."""

import io
import json
import os
import shutil
import time
import zipfile
from dataclasses import replace
from datetime import timedelta

import pytest

from dashboard import server
from dashboard.projects import autosave, housekeeping
from dashboard.projects.archive import Snapshot, packed, read_snapshot
from dashboard.projects.version import Version
from qapcore import InputError
from qapcore.analysis import case
from qapcore.notices import Notice, Topic
from qapcore.saving import storage
from tests.dashboard.conftest import SECRET, restart, wait_until
from tests.places import DATA

ROUTES = [("Desk", "Triage", "Scan"), ("Desk", "Lab", "Triage"), ("Desk", "Triage", "Lab", "Scan")]
PRIVATE = (b"Patientname", b"Diagnosisword")
# The key in the address of the tab that wrote the autosave of format 2.
OLD_ADDRESS = "t" * 22


def log_with_names(month):
    rows = ["Visits of Patientname 00 and others", "", "Patient,Diagnosis,Ward,Time"]
    for number in range(12):
        for step, ward in enumerate(ROUTES[number % month % 3]):
            moment = f"2026-{month:02d}-02 {8 + number:02d}:{step}5"
            rows.append(f"Patientname {number:02d},Diagnosisword,{ward},{moment}")
    return "\n".join(rows).encode()


def unpacked(data):
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return b"".join(unpacked(archive.read(name)) for name in archive.namelist())


def files():
    autosave.flush()
    return [path for path in server.OPTIONS.autosave_folder.rglob("*") if path.is_file()]


def on_disk():
    return b"".join(unpacked(path.read_bytes()) for path in files())


def test_no_name_or_diagnosis_of_a_log_reaches_the_disk(app):
    app.upload("march.csv", log_with_names(3)).press("Assume this arrangement").press(
        "Find a better layout"
    )
    app.go("data").upload("april.csv", log_with_names(4)).press("Update this project").go("present")
    assert b"Triage" in on_disk()
    assert not [word for word in PRIVATE if word in on_disk()]


def test_people_who_name_the_rows_of_a_table_are_numbered(app):
    rows = (f"Patientname {number},2,{' > '.join(route)}" for number, route in enumerate(ROUTES))
    app.upload("a.csv", "\n".join(["Patient,Visits,Route", *rows]).encode())
    assert (b"Person 3" in on_disk(), b"Patientname" in on_disk()) == (True, False)


def test_what_a_log_suggests_outlives_its_file(new_app):
    app = new_app().upload("march.csv", log_with_names(3))
    restart()
    again = app.refreshed()
    assert again.work.opened is None
    assert again.work.project.observed == app.work.project.observed is not None


@pytest.fixture
def format_2(new_app):
    folder = server.OPTIONS.autosave_folder / autosave.hashed(SECRET)
    shutil.copytree(DATA / "autosave-format-2", folder)
    (folder / f".{'a' * 16}.part").write_bytes(b"Patientname")
    assert all(word in on_disk() for word in PRIVATE)
    return folder


def opens_whole(app):
    work = app.work
    assert (work.project.name, work.title, work.scenario) == (
        "visits.csv",
        "Spring",
        "Visit 2 up 50%",
    )
    assert [case(work.project, name).result.proven_optimal for name in ("", work.scenario)] == [
        True,
        True,
    ]
    assert (work.project.stations[0].fixed, len(work.records), work.project.observed.hours) == (
        True,
        1,
        6,
    )


def test_an_autosave_of_format_2_opens_whole_at_its_old_address(new_app, format_2):
    opens_whole(new_app(OLD_ADDRESS))


def test_an_autosave_of_format_3_opens_whole_with_its_faulty_cell_and_takes_new_members(app):
    work = app.open_autosave(DATA / "autosave-format-3.zip").work
    assert (work.project.name, len(work.project.space.locations)) == ("club.csv", 4)
    assert [case(work.project, name).result.proven_optimal for name in ("", "Legs up 50%")] == [
        True,
        True,
    ]
    assert '"Nowhere" is not in the Stations table' in app.go("data", "Programs").text
    app.upload("may.csv", b"Program,Members\nLegs,150").press("Update this project")
    assert [program.members for program in app.work.project.programs] == [300, 10]


@pytest.mark.parametrize("days", [None, 1e6])
def test_the_start_removes_the_uploads_of_format_2_and_the_drafts_of_a_crash(
    new_app, format_2, days
):
    (kept,) = format_2.glob("*.zip")
    os.utime(kept, (1e9, 1e9))
    with housekeeping.running(server.OPTIONS.autosave_folder, days):
        wait_until(lambda: files() == [kept])
    assert not [word for word in PRIVATE if word in on_disk()]
    assert kept.stat().st_mtime == 1e9
    opens_whole(new_app().press("visits.csv"))


def test_old_work_expires_without_any_visit_and_nothing_else_does(new_app, monkeypatch):
    monkeypatch.setattr(housekeeping, "ROUND_SECONDS", 0.02)
    gone, shown = new_app().press("Gym"), new_app().press("Factory")
    gone.close()
    assert len(files()) == 2
    (foreign := gone.work.entry.path.with_name("holiday.zip")).touch()
    for path in files():
        os.utime(path, (0, 0))
    with housekeeping.running(server.OPTIONS.autosave_folder, days=30):
        wait_until(lambda: len(files()) == 2)
    assert set(files()) == {foreign, shown.work.entry.path}


def test_by_default_a_project_lasts_until_the_next_quarters_counts(new_app):
    paths = {}
    for sample, idle_days in (("Gym", 92), ("Factory", 365)):
        app = new_app().press(sample)
        app.close()
        paths[idle_days] = app.work.entry.path
    restart()
    for idle_days, path in paths.items():
        last_used = time.time() - timedelta(days=idle_days).total_seconds()
        os.utime(path, (last_used, last_used))
    with housekeeping.running(server.OPTIONS.autosave_folder, server.OPTIONS.autosave_days):
        wait_until(lambda: not paths[365].exists())
    assert files() == [paths[92]]


def test_turning_autosave_off_leaves_nothing_on_the_disk_and_loses_nothing(new_app):
    new_app().press("Factory").close()
    restart()
    app = new_app().press("Gym").go("data", "Settings").set("toggle", "Keep my work", False)
    assert ("All 2 of your projects" in app.text, len(files())) == (True, 2)
    app.press("Go ahead").set("toggle", "Return to start", True).press("Storage yard")
    assert not files()
    assert app.refreshed().press("factory.xlsx").work.project.model == "blocks"
    app.go("data", "Settings").set("toggle", "Keep my work", True)
    assert len(files()) == 3


def test_autosave_stays_off_after_a_restart(new_app):
    new_app().press("Gym").go("data", "Settings").set("toggle", "Keep my work", False)
    restart()
    new_app().press("Gym")
    assert not files()


@pytest.fixture
def saved(tmp_path, gym):
    path = tmp_path / "owner" / "project.zip"
    autosave.save_later(path, Snapshot(Version(gym)))
    autosave.flush()
    return path


def test_a_failed_write_leaves_the_last_autosave_whole_and_is_tried_again(saved, gym, monkeypatch):
    def full_disk(_):
        raise OSError("no space")

    before = saved.read_bytes()
    monkeypatch.setattr(autosave, "RETRY_SECONDS", 0.05)
    with monkeypatch.context() as disk:
        disk.setattr(storage.os, "fsync", full_disk)
        autosave.save_later(saved, Snapshot(Version(gym, scenario="new")))
        autosave.flush()
        assert saved in autosave.FAILED
        assert saved.read_bytes() == before
        assert autosave.load(saved).version.scenario == "new"
    wait_until(lambda: saved not in autosave.FAILED)
    assert json.loads(zipfile.ZipFile(saved).read("view.json"))["scenario"] == "new"
    assert list(saved.parent.iterdir()) == [saved]


def test_an_unreadable_autosave_does_not_show_the_servers_folders(saved):
    saved.unlink()
    saved.mkdir()
    with pytest.raises(InputError, match="cannot be opened") as caught:
        autosave.load(saved)
    assert saved.name not in str(caught.value)


def test_a_damaged_autosave_gives_a_message_and_is_left_alone(app, saved):
    saved.write_bytes(damaged := saved.read_bytes()[:500])
    assert "cannot be opened" in app.open_autosave(saved).text
    app.press("Gym")
    assert damaged in [path.read_bytes() for path in files()]


@pytest.mark.parametrize(
    "view", [{}, {"scenario": "gone", "title": "", "runs": {"": [1]}, "held": 1, "observed": 2}]
)
def test_work_opens_whole_whatever_became_of_its_view(app, saved, gym, view):
    workbook = zipfile.ZipFile(saved).read("project.xlsx")
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("project.xlsx", workbook)
        archive.writestr("view.json", json.dumps({"name": "gym", "warnings": []} | view))
    app.open_autosave(saved)
    assert (app.work.project, app.work.scenario, len(app.test.error)) == (gym, "", 0)


def test_a_warning_keeps_its_fields_whatever_its_words(gym, tmp_path):
    warning = Notice(
        "Reworded.", where="a: b.csv", advice="--x", topic=Topic.FIXED_WITHOUT_PLACE, subject=["A"]
    )
    path = tmp_path / "work.zip"
    path.write_bytes(packed(Snapshot(Version(replace(gym, warnings=(warning, "Plain."))))))
    warnings = read_snapshot(path).version.project.warnings
    assert warnings == (warning, "Plain.")
    assert warnings[0].fields() == warning.fields()


@pytest.mark.parametrize("fields", [{}, {"warning fields": [{"text": "", "topic": "unknown"}]}])
def test_a_warning_without_sound_fields_gets_them_from_its_words(tmp_path, fields):
    sentence = 'a.csv: "Saw" is fixed, but has no place yet. To say so: --x'
    path = tmp_path / "work.zip"
    with zipfile.ZipFile(DATA / "autosave-format-1.zip") as old, zipfile.ZipFile(path, "w") as new:
        view = json.loads(old.read("view.json")) | {"warnings": [sentence]} | fields
        new.writestr("project.xlsx", old.read("project.xlsx"))
        new.writestr("view.json", json.dumps(view))
    (warning,) = read_snapshot(path).version.project.warnings
    assert (warning, warning.where, warning.advice) == (sentence, "a.csv", "To say so: --x")
    assert warning.is_about(Topic.FIXED_WITHOUT_PLACE, "Saw")
