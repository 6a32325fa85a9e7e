"""The public functions of the library.

Readers, writers and searches are slow to load, so each function imports those that it needs.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qapcore.changes.edits import with_max_moves
from qapcore.changes.scenarios import find_scenario, with_scenario
from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.saving.storage import is_among, refuse_to_overwrite, write_whole
from qapcore.spaces import build

if TYPE_CHECKING:
    from qapcore.problem import Result
    from qapcore.queues.answer import Waiting
    from qapcore.reading.files.grid import Source

PathLike = str | os.PathLike[str]


def read(
    *paths: PathLike,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    tables: Mapping[str, str] | None = None,
    layers: Sequence[str] = (),
    unit: str | None = None,
    crop: Sequence[float] | None = None,
    turn: float = 0.0,
    **sheets: Any,
) -> Project:
    """Read one project from a workbook, several files, a folder, or a QAPLIB or Cordeau file.

    `sheets` are DataFrames or arrays by their sheets' names, as in `programs=frame` or
    `flows=array`. A log is given as `log`.
    `encoding` overrules the guess for text files.
    `columns` says which header has which role, as in {"station": "Ward", "visit": "Member+Date"}.
    `tables` says what a file or sheet holds, as in {"Old": "unused"}.

    A DXF among the files is the floor. `layers` are the layers of its walls, and `unit` overrules
    the unit that it states. `crop` is x0, y0, x1, y1 in its coordinates, after any clockwise `turn`
    in degrees.

    Raises InputError with every fault that the files have, or with what must be said in `columns`.
    """
    from qapcore.reading.files.frames import frame_grid
    from qapcore.reading.files.opening import open_paths
    from qapcore.reading.overrides import Overrides
    from qapcore.reading.reader import read_sources

    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError(
            "A table is given by its sheet's name, as in read(programs=frame) or read(log=frame)."
        )
    frames = [frame_grid(name, data) for name, data in sheets.items() if data is not None]
    if not paths and not frames:
        raise InputError("No file was given.")
    sources = open_paths(paths)
    overrides = Overrides(
        _encodings_by_file(sources, encoding),
        columns or {},
        tables or {},
        layers=(layers,) if isinstance(layers, str) else tuple(layers),
        unit=unit,
        crop=None if crop is None else tuple(crop),
        turn=turn,
    )
    reading = read_sources(sources, overrides, frames).with_spellings_checked()
    project = replace(reading.checked(), input_paths=_input_paths(paths, reading.reports))
    if paths and Path(paths[0]).is_dir():
        return replace(project, name=Path(paths[0]).resolve().name)
    return project


def update(
    project: Project,
    *paths: PathLike,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    tables: Mapping[str, str] | None = None,
) -> Project:
    """Return the project with new files merged in, such as next month's counts or log.

    The files replace only what they hold. The floor, rules and scenarios stay, and saved layouts
    become stale. The warnings of the project and of its results say what has changed. The other
    arguments are those of `read`.

    Raises InputError if the files have faults, or do not go with the project.
    """
    from qapcore.reading.files.opening import open_paths
    from qapcore.reading.overrides import Overrides
    from qapcore.reading.reader import read_sources
    from qapcore.reading.updating import reading_for, update_from

    if not paths:
        raise InputError("No file was given.")
    sources = open_paths(paths)
    overrides = Overrides(_encodings_by_file(sources, encoding), columns or {}, tables or {})
    reading = reading_for(project, sources, overrides, read_sources(sources, overrides))
    merged = update_from(project, None, reading)
    changes = merged.changes or ["Nothing changes."]
    news = [f"{reading.checked().name}: {sentence}" for sentence in (*changes, *merged.notes)]
    inputs = (*project.input_paths, *_input_paths(paths, reading.reports))
    return replace(merged.project, warnings=(*news, *merged.project.warnings), input_paths=inputs)


def _encodings_by_file(sources: Sequence[Source], encoding: str | None) -> dict[str, str]:
    """Map each file's name to the one `encoding`. Without an encoding, the result is empty."""
    if not encoding:
        return {}
    return {source.name: encoding for source in sources}


def _input_paths(paths: Sequence[PathLike], reports: Sequence[str]) -> tuple[str, ...]:
    """Return the absolute paths of the data files at `paths`, which must not be overwritten.

    `reports` names the files among them that are this program's reports, and so are left out.
    """
    from qapcore.reading.files.opening import files_at

    return tuple(str(file.absolute()) for file in files_at(paths) if file.name not in reports)


def solve(
    project: Project,
    method: str = "auto",
    *,
    params: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    max_moves: int | None = None,
    scenario: str | None = None,
) -> Result:
    """Search for the layout of least cost that keeps the project's rules.

    The cost of a layout p is Σ placement[i, p(i)] + z · Σ flow[i, j] · distance[p(i), p(j)], where
    z is the setting Cost per distance.

    The search ends at `time_limit` seconds, after `iterations`, at a cost of `target` or less, or
    with a proof. Given no limit, it ends when the method has converged.
    `params` are the parameters of the `method`, by name.
    `threads` is all cores by default.
    `max_moves` is the most stations that may leave their current place.
    `scenario` names a scenario that is saved in the project.

    The same `seed`, `iterations` and `threads` give the same layout. Raises InfeasibleError if no
    layout exists, NoLayoutFoundError if none was found in the time, and InputError for any other
    fault.
    """
    from qapcore.analysis.remarks import remarks
    from qapcore.search import Options
    from qapcore.spaces.solving import solve_problem

    options = Options(
        method, params or {}, time_limit, iterations, target, seed=seed, threads=threads
    )
    changed = with_scenario(project, scenario)
    result = solve_problem(build(changed, max_moves), options)
    notes = remarks(changed, result, time_limit)
    return replace(result, warnings=(*project.warnings, *result.warnings, *notes))


def save(
    project: Project, path: PathLike, result: Result | None = None, *, scenario: str | None = None
) -> None:
    """Write the project as one `.xlsx` file that `read` opens again.

    A `result` is saved as the layout of `scenario`. Of the files that the project was read from,
    only a saved project may be replaced.

    Raises InputError if the path cannot be used, or the result is for another project or scenario.
    """
    from qapcore.saving.writer import workbook_bytes

    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a project is saved as .xlsx.")
    if is_among(path, project.input_paths) and not _is_saved_project(path):
        raise InputError(
            f"{path}: saving would overwrite the workbook that was read. Choose another name."
        )
    if result:
        project = _with_result(project, result, scenario)
    _write(path, workbook_bytes(project))


def _is_saved_project(path: PathLike) -> bool:
    """Say whether the file is a project that this program has saved."""
    from qapcore.reading.diagnostics import Diagnostics
    from qapcore.reading.files.opening import open_paths, read_grids
    from qapcore.reading.shapes.saved import saved_format

    (source,) = open_paths([path])
    return saved_format(read_grids(source, None, Diagnostics())) is not None


def report(
    project: Project,
    result: Result,
    path: PathLike,
    *,
    scenario: str | None = None,
    title: str | None = None,
    scheduler: str | None = None,
    few_moves: int | None = None,
    recommend: str | None = None,
) -> None:
    """Write a report on `result`, which is the layout of `scenario`, or write only its plan.

    The ending of `path` decides. A report is `.html`, `.pptx` or `.xlsx`. A plan is `.dxf`, in the
    coordinates of the floor's drawing, or is to scale as `.pdf`, `.svg` or `.png`.

    A report sets the options side by side, and recommends one: the `scenario` if one is named, or
    else the option that the figures point to. `recommend` names another option, and `few_moves`
    says how many moves are a few.

    A report's searches (move budgets, other scenarios, varied demand) run on threads, or on the
    Dask `scheduler`. If that cluster fails or has no workers, they finish on threads, with a
    RuntimeWarning that says why.

    Raises InputError if the path cannot be used, or the result is for another project or scenario.
    """
    from qapcore.analysis.batch import Batch, executor
    from qapcore.analysis.cluster import ClusterWarning
    from qapcore.decision import with_missing_searches
    from qapcore.decision.options import with_choices
    from qapcore.reports import content
    from qapcore.reports.formats import PlanFormat, format_of, plan_title

    refuse_to_overwrite(path, project.input_paths)
    file_format = format_of(str(path))
    name = find_scenario(project, scenario or "").name
    project = _with_result(project, result, name)
    project = with_choices(project, few_moves=few_moves, recommend=recommend)
    if isinstance(file_format, PlanFormat):
        heading = plan_title(title or project.settings.presentation_title, name)
        _write(path, file_format.render(with_scenario(project, name), result, heading))
        return

    def warn(note: str) -> None:
        warnings.warn(note, ClusterWarning, stacklevel=1)

    with executor(scheduler, warn=warn) as pool:
        project = with_missing_searches(project, name, Batch(pool))
    _write(path, file_format.render(content.report(project, name, title)))


def waiting(
    project: Project,
    result: Result | None = None,
    *,
    scenario: str | None = None,
    seed: int = 0,
    arrivals: float | None = None,
    hours: float | None = None,
    from_log: bool = False,
    purchases: bool = False,
    budget: float | None = None,
    limit: float | None = None,
) -> Waiting:
    """Work out where people wait, and for how long.

    The inputs are the stations' Minutes and the settings Peak arrivals, Peak hours and Variation.
    Each station is a first-come, first-served queue with gamma times, fed by Poisson arrivals that
    follow the programs. That is simulated, or given by Erlang's formula where it is exact (Kelly,
    1975). No floor is needed. People walk in the layout of `result`, if one is given. The same
    `seed` gives the same figures, and each scenario the same people.

    `arrivals` an hour and `hours` take the place of the project's rush.
    `from_log` takes any missing inputs from a log's times.
    `purchases` ranks the purchases of one more of each station.
    `budget` asks for the best set of purchases for so much money.
    `limit` asks for the arrivals at which a visit waits so many minutes.
    """
    from qapcore.queues.answer import answer, with_figures_of_log, with_waiting_settings
    from qapcore.queues.study import study_of

    if result:
        project = _with_result(project, result, scenario)
    project = with_waiting_settings(
        project, arrivals=arrivals, hours=hours, budget=budget, limit=limit
    )
    if from_log:
        project = with_figures_of_log(project)
    study = study_of(project, scenario or "", seed)
    if result:
        study = study.in_layout(result.places)
    return answer(study, purchases)


def _with_result(project: Project, result: Result, scenario: str | None) -> Project:
    """Return the project with `result` as the scenario's layout, under the result's move limit.

    Raises InputError if the result was found for other data.
    """
    from qapcore.analysis.kept import with_result

    name = find_scenario(project, scenario or "").name
    problem = build(with_scenario(project, name))
    if problem.fingerprint != result.problem.fingerprint:
        raise InputError("This result was found for another project or scenario.")
    if problem.budget != result.problem.budget:
        project = with_max_moves(project, name, result.problem.budget)
    return with_result(project, name, result)


def _write(path: PathLike, data: bytes) -> None:
    """Write a whole file, or raise InputError with the reason why that failed."""
    try:
        write_whole(Path(path), data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
