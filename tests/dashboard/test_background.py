import json
import os
import time
import zipfile
from dataclasses import replace

import pytest

from dashboard import autosave, jobs, searches, server, state
from qapcore import InputError
from qapcore.analysis import case, cluster
from qapcore.models import build
from qapcore.queues.waits import waits_of
from qapcore.reading.files.grid import Source
from qapcore.saving import storage
from qapcore.search import Options
from tests.oracle import random_project


def wait_until(holds):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_closed_tabs_search_ends_if_nobody_can_come_back_for_it(new_app, monkeypatch):
    monkeypatch.setattr(state, "FORGOTTEN_SECONDS", 0.3)
    work = new_app().work
    work.keep_on_server(False)
    work.open(random_project(0, stations=50))
    searches.optimise(work, [Options(time_limit=3600)])
    assert not work.job.ended.wait(1)
    work.is_open = lambda: False
    wait_until(lambda: work.job is None)
    assert work.case.result.cost > 0


def test_a_search_without_a_limit_is_stopped_in_the_end_and_keeps_its_best(new_app, monkeypatch):
    monkeypatch.setattr(state, "ABANDONED_HOURS", 0)
    work = new_app().work
    work.open(random_project(0, stations=50))
    searches.optimise(work, [Options("exact")])
    wait_until(lambda: work.job.runs and work.job.runs[0].best)
    work.is_open = lambda: False
    wait_until(lambda: autosave.load(work.autosave_path))
    kept = autosave.load(work.autosave_path)
    assert not case(kept.project, "").result.proven_optimal
    assert "had no time limit" in kept.view["warnings unseen"][0]


def test_a_job_whose_searches_cannot_be_seen_is_not_taken_for_one_without_a_limit(app, monkeypatch):
    """As on Dask, where stopping it would also drop what it had found."""
    monkeypatch.setattr(state, "ABANDONED_HOURS", 0)
    away = app.work.copy_for_another_tab(lambda: False)
    away.start("Searching", lambda batch: batch.cancel.wait(4 * jobs.TEND_SECONDS), (stopped := []).append)
    wait_until(lambda: away.job is None)
    assert (stopped, away.warnings) == ([False], [])


def test_a_search_without_its_tab_runs_to_its_limit_and_is_saved(new_app, monkeypatch):
    monkeypatch.setattr(state, "FORGOTTEN_SECONDS", 0)
    monkeypatch.setattr(state, "ABANDONED_HOURS", 0)
    work = new_app().work
    work.open(random_project(0, stations=50))
    searches.optimise(work, [Options(time_limit=1.5)])
    job = work.job
    wait_until(lambda: job.runs)
    work.is_open = lambda: False
    wait_until(lambda: autosave.load(work.autosave_path))
    assert not job.cancel.is_set()
    assert case(autosave.load(work.autosave_path).project, "").result.cost == job.value[0].cost


def test_a_fault_while_the_tab_is_away_is_shown_when_it_returns(app, gym):
    def fail(_):
        raise InputError("No layout keeps these rules.")

    app.work.open(gym)
    away = app.work.copy_for_another_tab(lambda: False)
    away.start("Searching", fail, print)
    wait_until(lambda: autosave.load(away.autosave_path))
    app.work.restore(away.autosave_path)
    assert "No layout keeps these rules." in app.run().text


def test_a_short_search_is_not_kept_waiting_by_long_ones():
    problem = build(random_project(0, stations=50))

    def start(options):
        return jobs.Job(
            "Searching", lambda batch: batch.solve([(problem, options)] * 2), print, lambda job: job.ended.is_set()
        )

    long, short = start(Options(time_limit=3600, threads=8)), start(Options(iterations=20_000))
    assert short.ended.wait(300)
    assert not long.ended.is_set()
    long.cancel.set()
    assert long.ended.wait(300)


@pytest.fixture
def saved(tmp_path, gym):
    path = autosave.path_for(tmp_path, "secret", "tab")
    autosave.save_later(path, autosave.Snapshot(gym, {"title": "T"}))
    autosave.flush()
    return path


def test_only_both_keys_open_an_autosave(saved, tmp_path, gym):
    assert autosave.load(saved).project == gym
    assert "secret" not in str(saved.relative_to(tmp_path))
    assert [autosave.load(autosave.path_for(tmp_path, *keys)) for keys in (("other", "tab"), ("secret", "other"))] == [
        None,
        None,
    ]


def test_a_failed_write_leaves_the_last_autosave_whole_and_is_tried_again(saved, gym, monkeypatch):
    def full_disk(_):
        raise OSError("no space")

    before = saved.read_bytes()
    monkeypatch.setattr(autosave, "RETRY_SECONDS", 0.05)
    with monkeypatch.context() as disk:
        disk.setattr(storage.os, "fsync", full_disk)
        autosave.save_later(saved, autosave.Snapshot(gym, {"title": "new"}))
        autosave.flush()
        assert saved in autosave.FAILED
        assert saved.read_bytes() == before
        assert autosave.load(saved).view["title"] == "new"
    wait_until(lambda: saved not in autosave.FAILED)
    assert json.loads(zipfile.ZipFile(saved).read("view.json"))["title"] == "new"
    assert list(saved.parent.iterdir()) == [saved]


def test_an_unreadable_autosave_does_not_show_the_servers_folders(saved):
    saved.unlink()
    saved.mkdir()
    with pytest.raises(InputError, match="cannot be opened") as caught:
        autosave.load(saved)
    assert saved.name not in str(caught.value)


@pytest.mark.parametrize("view", [{}, {"scenario": "gone", "title": "", "runs": {"": [1]}}])
def test_work_opens_whole_whatever_became_of_its_view(app, saved, gym, view):
    autosave.save_later(saved, autosave.Snapshot(gym, view, (Source("a.csv", b"a"),)))
    autosave.flush()
    app.work.restore(saved)
    assert (app.run().work.project, app.work.scenario, app.work.errors) == (gym, "", [])


def test_the_first_screen_offers_this_browsers_recent_work_by_name_and_date(app, gym):
    folder = server.OPTIONS.autosave_folder
    for secret, name, day in ((app.work.secret, "North", 1), (app.work.secret, "South", 2), ("other", "West", 3)):
        path = autosave.path_for(folder, secret, name)
        autosave.save_later(path, autosave.Snapshot(replace(gym, name=name), {}))
        autosave.flush()
        os.utime(path, (day * 86_400,) * 2)
    labels = [one.label.replace("\\", "") for one in app.run().test.button if "1970" in one.label]
    assert labels == ["South, 3 Jan 1970, 00:00", "North, 2 Jan 1970, 00:00"]
    assert app.press("North").work.project.name == "North"


def test_the_files_are_kept_beside_the_work_and_only_with_their_own(saved, gym, tmp_path):
    for sources in ((Source("a/b.csv", b"old"),), (Source("a.csv", b"new"),)):
        stale = saved.with_suffix(".files").read_bytes() if saved.with_suffix(".files").exists() else b""
        autosave.save_later(saved, autosave.Snapshot(gym, {}, sources))
        autosave.flush()
        assert autosave.load(saved).sources == sources
    saved.with_suffix(".files").write_bytes(stale)
    assert (autosave.load(saved).sources, autosave.load(saved).project) == ((), gym)
    os.utime(saved, (0, 0))
    autosave.expire(tmp_path, days=30)
    assert not list(tmp_path.iterdir())


def test_a_damaged_autosave_gives_a_message(saved):
    saved.write_bytes(saved.read_bytes()[:500])
    with pytest.raises(InputError, match="cannot be opened"):
        autosave.load(saved)


def test_old_autosaves_expire_and_nothing_else(saved, tmp_path):
    (other := saved.with_name("holiday.zip")).touch()
    autosave.expire(tmp_path, days=30)
    assert saved.exists()
    for path in (saved, other):
        os.utime(path, (0, 0))
    autosave.expire(tmp_path, days=30)
    assert (saved.exists(), other.exists()) == (False, True)


def test_turning_autosave_off_deletes_what_was_kept(app, tmp_path):
    app.press("Gym")
    autosave.flush()
    assert len(list(tmp_path.rglob("*.zip"))) == 1
    app.go("data", "Settings").set("toggle", "Keep my work", False).set("toggle", "Return to start", True)
    autosave.flush()
    assert not list(tmp_path.rglob("*.*"))


def test_a_missing_cluster_is_a_warning_and_costs_no_result(app, gym, monkeypatch):
    def refuse(_address):
        raise ConnectionRefusedError

    monkeypatch.setattr(cluster, "_connect", refuse)
    monkeypatch.setattr(server, "OPTIONS", replace(server.OPTIONS, scheduler="tcp://127.0.0.1:1"))
    app.work.open(gym)
    searches.optimise(app.work, [Options(seed=seed, iterations=1000) for seed in range(2)])
    assert app.work.job.ended.wait(300)
    assert "No Dask scheduler answers" in app.run().test.warning[0].value
    assert not app.test.error
    assert len(app.work.records) == 2


def test_waits_are_simulated_while_the_answer_is_read(app, monkeypatch):
    monkeypatch.setattr(server.KERNELS_READY, "is_set", lambda: True)
    waits_of.cache_clear()
    app.press("Gym").press("Find a better layout").go("results")
    wait_until(lambda: waits_of.cache_info().currsize)
    simulated = waits_of.cache_info().misses
    assert "is the bottleneck" in app.go("waiting").text
    assert waits_of.cache_info().misses == simulated
