"""Real Dask processes, and what becomes of a batch when they fail."""

import io
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from functools import partial

import openpyxl
import pytest

import qapcore
from qapcore.analysis import Batch, executor, kept
from qapcore.cli import main
from qapcore.errors import InputError
from qapcore.search import Options
from qapcore.spaces import build
from qapcore.views import present_view
from tests.oracle import random_project
from tests.places import ROOT, SAMPLE_FOLDER

pytest.importorskip("distributed", reason="Dask is an optional extra")

# Only a test that fails waits this long.
PATIENCE = 180
LIMITS = "qapcore.analysis.cluster."


class Nodes:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self, *scheduler):
        command = [sys.executable, "-m", "tests.analysis.dask_node", str(self.folder), *scheduler]
        self.processes.append(
            process := subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)
        )
        address = behind(process.stdout.readline).result(PATIENCE).strip()
        assert address.startswith("tcp://127.0.0.1:")
        return process, address

    def worker(self):
        return self.start(self.address)[0]

    def wait_for(self, name):
        deadline = time.monotonic() + PATIENCE
        while not (self.folder / name).exists():
            assert time.monotonic() < deadline, name
            time.sleep(0.02)

    def midway(self, work):
        """Start `work`, and return once the only worker is held in its second search."""
        (self.folder / "hold").touch()
        worker = self.worker()
        going = behind(work)
        self.wait_for(f"held-{worker.pid}")
        return going, worker


def behind(work):
    """A daemon, so that work that hangs fails its test and not the whole run."""
    future = Future()

    def run():
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


@pytest.fixture
def nodes(tmp_path):
    own = Nodes(tmp_path)
    try:
        own.scheduler, own.address = own.start()
        yield own
    finally:
        for process in own.processes:
            process.kill()
            process.communicate()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(LIMITS + "MOST_SECONDS_WITHOUT_WORKERS", 0)


def diagnostics(source):
    book = openpyxl.load_workbook(source)
    return {
        name: list(book[name].values) for name in ("Summary", "Assignment", "Saving against moves")
    }


@pytest.fixture(scope="module")
def right(gym, gym_result, tmp_path_factory):
    qapcore.report(gym, gym_result, path := tmp_path_factory.mktemp("threads") / "report.xlsx")
    return diagnostics(path)


@pytest.fixture(scope="module")
def tasks():
    problems = [build(random_project(1, model, 20)) for model in ("single", "shared", "spread")]
    return [
        (problem, Options(seed=seed, iterations=400)) for problem in problems for seed in range(2)
    ]


def solved(tasks, scheduler=None, *how, **more):
    with executor(scheduler, **more) as pool:
        return Batch(pool, *how).solve(tasks)


def layouts(results):
    return [result.layout for result in results]


def test_dask_and_threads_give_the_same_layouts(nodes, tasks):
    nodes.worker()
    *found, refused = solved([*tasks, (tasks[0][0], Options("grasp-pr"))], nodes.address)
    assert layouts(found) == layouts(solved(tasks))
    assert found[0].layout != found[1].layout
    assert "does not suit" in str(refused)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("victim", "said"), [("scheduler", "was lost"), ("worker", "has no workers")]
)
def test_a_report_outlives_its_cluster(nodes, impatient, gym, gym_result, right, victim, said):
    path = nodes.folder / "report.xlsx"
    with pytest.warns(RuntimeWarning, match=f"{said}. The searches are made without the cluster"):
        going, worker = nodes.midway(
            partial(qapcore.report, gym, gym_result, path, scheduler=nodes.address)
        )
        (worker if victim == "worker" else nodes.scheduler).kill()
        going.result(PATIENCE)
        assert diagnostics(path) == right


@pytest.mark.slow
def test_another_worker_takes_over_without_a_warning(nodes, gym, gym_result, right, recwarn):
    path = nodes.folder / "report.xlsx"
    going, first = nodes.midway(
        partial(qapcore.report, gym, gym_result, path, scheduler=nodes.address)
    )
    nodes.worker()
    first.kill()
    first.wait()
    (nodes.folder / "hold").unlink()
    going.result(PATIENCE)
    assert diagnostics(path) == right
    assert not [one for one in recwarn if "Dask scheduler" in str(one.message)]


def test_with_nobody_to_warn_a_fault_is_an_error(nodes, tasks):
    going, _ = nodes.midway(partial(solved, tasks, nodes.address))
    nodes.scheduler.kill()
    with pytest.raises(InputError, match="was lost, so the searches were not finished"):
        going.result(PATIENCE)


def test_a_scheduler_lost_between_batches_is_told_of_once(nodes, tasks):
    notes = []
    with executor(nodes.address, warn=notes.append) as pool:
        nodes.scheduler.kill()
        nodes.scheduler.wait()
        for _ in range(2):
            assert layouts(Batch(pool).solve(tasks)) == layouts(solved(tasks))
    assert len(notes) == 1
    assert "was lost" in notes[0]


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs a process that can be frozen")
def test_a_silent_scheduler_is_given_up(nodes, tasks, monkeypatch):
    monkeypatch.setattr(LIMITS + "MOST_SECONDS_OF_SILENCE", 0.2)
    notes = []
    with executor(nodes.address, warn=notes.append) as pool:
        nodes.scheduler.send_signal(signal.SIGSTOP)
        assert layouts(behind(partial(Batch(pool).solve, tasks)).result(PATIENCE)) == layouts(
            solved(tasks)
        )
    assert "stopped answering" in notes[0]


def test_a_search_that_fails_on_a_worker_is_made_here(nodes, tasks):
    (nodes.folder / "break").touch()
    nodes.worker()
    notes = []
    assert layouts(solved(tasks, nodes.address, warn=notes.append)) == layouts(solved(tasks))
    assert "MemoryError: no room" in notes[0]


@pytest.mark.slow(quick_cases=1)
@pytest.mark.parametrize("end", ["stop", "lost scheduler"])
def test_a_search_that_nobody_waits_for_ends_on_its_worker(nodes, gym, end):
    nodes.worker()
    cancel, endless = threading.Event(), (build(gym), Options("tabu", time_limit=100 * PATIENCE))
    with executor(nodes.address) as pool:
        going = behind(partial(Batch(pool, cancel).solve, [endless] * 2))
        nodes.wait_for("running")
        assert not (nodes.folder / "ended").exists()
        if end == "stop":
            cancel.set()
            assert going.result(PATIENCE) == [None, None]
        else:
            nodes.scheduler.kill()
            assert isinstance(going.exception(PATIENCE), InputError)
        nodes.wait_for("ended")


@pytest.mark.filterwarnings("ignore")
def test_the_command_says_that_there_are_no_workers(nodes, impatient, capsys):
    path = nodes.folder / "report.xlsx"
    arguments = [
        "report",
        str(SAMPLE_FOLDER / "gym.xlsx"),
        "-o",
        str(path),
        "--scheduler",
        nodes.address,
    ]
    assert main(arguments) == 0
    assert (
        f'Note: The Dask scheduler at "{nodes.address}" has no workers' in capsys.readouterr().err
    )
    assert diagnostics(path)["Saving against moves"]


@pytest.mark.parametrize("said", ["has no workers", "No Dask scheduler answers"])
def test_a_download_tells_of_the_fault_in_the_file(
    nodes, impatient, gym, gym_result, right, monkeypatch, said
):
    if "answers" in said:
        # Frozen and not killed, so that nothing else can have taken its port.
        if not hasattr(signal, "SIGSTOP"):
            pytest.skip("needs a process that can be frozen")
        monkeypatch.setattr(LIMITS + "CONNECT_SECONDS", 0.2)
        nodes.scheduler.send_signal(signal.SIGSTOP)
    project = kept.with_result(gym, "", gym_result)
    files = present_view(project, "", (), nodes.address).files
    data = behind(next(one for one in files if one.ending.endswith(".xlsx")).make).result(PATIENCE)
    assert diagnostics(io.BytesIO(data)) == right
    assert said in str(list(openpyxl.load_workbook(io.BytesIO(data))["Assumptions"].values))
