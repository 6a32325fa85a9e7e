"""Searches that go on while the user does something else, or has gone."""

from dataclasses import replace

import pytest

from dashboard import jobs, searches, server
from dashboard.projects import autosave, entry, shelf
from qapcore import InputError
from qapcore.analysis import case, cluster
from qapcore.project.project import with_settings
from qapcore.queues.waits import waits_of
from qapcore.search import Options
from qapcore.spaces import build
from tests.dashboard.conftest import restart, wait_until
from tests.oracle import random_project


def saved(work):
    wait_until(lambda: work.job is None)
    autosave.flush()
    return autosave.load(work.entry.path)


def test_a_closed_tabs_search_ends_if_nobody_can_come_back_for_it(app, monkeypatch):
    monkeypatch.setattr(shelf, "IDLE_SECONDS", 0)
    work = app.work
    work.tab.shelf.keep_on_disk(False)
    work.change(random_project(0, stations=50))
    searches.optimise(work, [Options(time_limit=3600)])
    shelf.release_idle_projects()
    assert not work.job.ended.wait(1)
    app.close()
    shelf.release_idle_projects()
    wait_until(lambda: work.job is None)
    assert work.case.result.cost > 0


def test_a_search_without_a_limit_is_stopped_in_the_end_and_keeps_its_best(app, monkeypatch):
    monkeypatch.setattr(entry, "ABANDONED_HOURS", 0)
    work = app.work
    work.change(random_project(0, stations=50))
    searches.optimise(work, [Options("exact")])
    wait_until(lambda: work.job.runs and work.job.runs[0].best)
    app.close()
    kept = saved(work)
    assert not case(kept.version.project, "").result.proven_optimal
    assert "had no time limit" in kept.warnings[0]


def test_a_job_whose_searches_cannot_be_seen_is_not_taken_for_one_without_a_limit(app, monkeypatch):
    """As on Dask, where stopping it would also drop what it had found."""
    monkeypatch.setattr(entry, "ABANDONED_HOURS", 0)
    app.close()
    away = app.work.entry
    away.start(
        "Searching", lambda batch: batch.cancel.wait(4 * jobs.TEND_SECONDS), (stopped := []).append
    )
    wait_until(lambda: away.job is None)
    assert (stopped, away.warnings) == ([False], [])


def test_a_search_goes_on_while_another_project_is_open_and_is_saved_in_its_own(app, monkeypatch):
    monkeypatch.setattr(entry, "ABANDONED_HOURS", 0)
    work = app.work
    work.change(random_project(0, stations=50))
    searches.optimise(work, [Options(time_limit=1.5)])
    job = work.job
    wait_until(lambda: job.runs)
    work.tab.show(work.tab.shelf.new_entry())
    app.press("Gym")
    assert case(saved(work).version.project, "").result.cost == job.value[0].cost
    assert not job.cancel.is_set()
    assert not app.work.project.layouts


@pytest.mark.slow
def test_a_search_for_a_change_that_was_undone_leaves_the_layout_that_is_up_to_date(app):
    work = app.press("Gym").press("Find a better layout").work
    work.change(with_settings(work.data, return_to_start=True))
    searches.optimise(work)
    work.undo()
    assert app.run().work.case.result.proven_optimal


def test_a_fault_while_the_tab_is_away_is_shown_when_it_returns(new_app, gym):
    def fail(_):
        raise InputError("No layout keeps these rules.")

    app = new_app()
    app.work.change(gym)
    app.close()
    app.work.entry.start("Searching", fail, print)
    saved(app.work)
    restart()
    assert "No layout keeps these rules." in new_app(app.work.key).text


def test_a_short_search_is_not_kept_waiting_by_long_ones():
    problem = build(random_project(0, stations=50))

    def start(options):
        return jobs.Job(
            "Searching",
            lambda batch: batch.solve([(problem, options)] * 2),
            print,
            lambda job: job.ended.is_set(),
        )

    long, short = start(Options(time_limit=3600, threads=8)), start(Options(iterations=20_000))
    assert short.ended.wait(300)
    assert not long.ended.is_set()
    long.cancel.set()
    assert long.ended.wait(300)


def test_a_missing_cluster_is_a_warning_and_costs_no_result(app, gym, monkeypatch):
    def refuse(_address):
        raise ConnectionRefusedError

    monkeypatch.setattr(cluster, "_connect", refuse)
    monkeypatch.setattr(server, "OPTIONS", replace(server.OPTIONS, scheduler="tcp://127.0.0.1:1"))
    app.work.change(gym)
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
