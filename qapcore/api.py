"""The public functions. Readers, writers and analyses are imported when they are used, since they are slow to load."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qapcore.changes.edits import with_max_moves
from qapcore.changes.scenarios import find_scenario, with_scenario
from qapcore.errors import InputError
from qapcore.problem import Result
from qapcore.project import Project
from qapcore.saving.storage import is_among, refuse_to_overwrite, write_whole
from qapcore.search import Options
from qapcore.spaces import build, solve_problem

if TYPE_CHECKING:
    from qapcore.queues.answer import Waiting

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
    """One project from a workbook, several files, a folder of them, or a QAPLIB or Cordeau file.

    `sheets` are DataFrames or arrays by their sheets' names, as in `programs=frame` or `flows=array`; a log is `log`.
    `encoding` overrules the guess for text files. `columns` says which header has which role, as in
    {"station": "Ward", "visit": "Member+Date"}. `tables` says what a file or sheet holds, as in {"Old": "unused"}.

    A DXF among the files is the floor. `layers` are those of its walls, `unit` overrules its own, and `crop` is x0, y0,
    x1, y1 in its coordinates, after any clockwise `turn` in degrees.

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
    encodings = {source.name: encoding for source in sources} if encoding else {}
    walls, box = (
        (layers,) if isinstance(layers, str) else tuple(layers),
        None if crop is None else tuple(crop),
    )
    overrides = Overrides(
        encodings, columns or {}, tables or {}, layers=walls, unit=unit, crop=box, turn=turn
    )
    reading = read_sources(sources, overrides, frames).with_spellings_checked()
    project = replace(reading.checked(), input_paths=_input_paths(paths, reading.reports))
    return (
        replace(project, name=Path(paths[0]).resolve().name)
        if paths and Path(paths[0]).is_dir()
        else project
    )


def update(
    project: Project,
    *paths: PathLike,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    tables: Mapping[str, str] | None = None,
) -> Project:
    """The project with new files merged in, such as next month's counts or log. They replace only what they hold.

    The floor, rules and scenarios stay, and saved layouts become stale. The warnings of the project and of its results
    say what has changed. The other arguments are those of `read`.
    """
    from qapcore.reading.files.opening import open_paths
    from qapcore.reading.overrides import Overrides
    from qapcore.reading.reader import read_sources
    from qapcore.reading.updating import reading_for, update_from

    if not paths:
        raise InputError("No file was given.")
    sources = open_paths(paths)
    overrides = Overrides(
        {source.name: encoding for source in sources} if encoding else {},
        columns or {},
        tables or {},
    )
    reading = reading_for(project, sources, overrides, read_sources(sources, overrides))
    merged, _, changes, notes = update_from(project, None, reading)
    said = [
        f"{reading.checked().name}: {sentence}"
        for sentence in (*(changes or ["Nothing changes."]), *notes)
    ]
    inputs = (*project.input_paths, *_input_paths(paths, reading.reports))
    return replace(merged, warnings=(*said, *merged.warnings), input_paths=inputs)


def _input_paths(paths: Sequence[PathLike], reports: Sequence[str]) -> tuple[str, ...]:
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
    """Minimise Σ placement[i, p(i)] + z · Σ flow[i, j] · distance[p(i), p(j)] over layouts p that keep the rules.

    The search ends at `time_limit` seconds, after `iterations`, at a cost of `target` or less, with a proof, or, given
    no limit, when the method has converged. `params` are the method's own. `threads` is all cores by default. At most
    `max_moves` stations leave their current place. `scenario` names one that is saved in the project.

    The same `seed`, `iterations` and `threads` give the same layout. Raises InfeasibleError if no layout exists,
    NoLayoutFoundError if none was found in the time, and InputError for any other fault.
    """
    from qapcore.analysis.remarks import remarks

    options = Options(
        method, params or {}, time_limit, iterations, target, seed=seed, threads=threads
    )
    result = solve_problem(build(changed := with_scenario(project, scenario), max_moves), options)
    return replace(
        result,
        warnings=(*project.warnings, *result.warnings, *remarks(changed, result, time_limit)),
    )


def save(
    project: Project, path: PathLike, result: Result | None = None, *, scenario: str | None = None
) -> None:
    """Write the project as one `.xlsx` that `read` opens again, with `result` as the layout of `scenario`.

    Of the files that the project was read from, only a saved project may be replaced.
    """
    from qapcore.saving.writer import workbook_bytes

    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a project is saved as .xlsx.")
    if is_among(path, project.input_paths) and not _is_saved_project(path):
        raise InputError(
            f"{path}: saving would overwrite the workbook that was read. Choose another name."
        )
    _write(path, workbook_bytes(_holding(project, result, scenario) if result else project))


def _is_saved_project(path: PathLike) -> bool:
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
    """Write a report on `result`, the layout of `scenario`, as `.html`, `.pptx` or `.xlsx`. Or write only its plan:
    as `.dxf`, in the coordinates of the floor's drawing, or to scale as `.pdf`, `.svg` or `.png`.

    A report sets the options side by side, and recommends one: the `scenario`, if one is named, or else the one that
    the figures point to. `recommend` names another, and `few_moves` says how many are a few.

    A report's searches (move budgets, other scenarios, varied demand) run on threads, or on the Dask `scheduler`.
    If that cluster fails or has no workers, they finish on threads, with a RuntimeWarning that says why.
    """
    from qapcore.analysis.batch import Batch, executor
    from qapcore.analysis.cluster import ClusterWarning
    from qapcore.decision import with_missing_searches
    from qapcore.decision.options import with_choices
    from qapcore.reports import content
    from qapcore.reports.formats import PlanFormat, format_of, plan_title

    refuse_to_overwrite(path, project.input_paths)
    kind, name = format_of(str(path)), find_scenario(project, scenario or "").name
    project = with_choices(
        _holding(project, result, name), few_moves=few_moves, recommend=recommend
    )
    if isinstance(kind, PlanFormat):
        heading = plan_title(title or project.settings.presentation_title, name)
        return _write(path, kind.render(with_scenario(project, name), result, heading))
    with executor(
        scheduler, warn=lambda note: warnings.warn(note, ClusterWarning, stacklevel=1)
    ) as pool:
        project = with_missing_searches(project, name, Batch(pool))
    _write(path, kind.render(content.report(project, name, title)))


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
) -> "Waiting":
    """Where people wait, from stations' Minutes and the settings Peak arrivals, Peak hours and Variation.

    Each station is a first-come, first-served queue with gamma times, fed by Poisson arrivals that follow the programs.
    That is simulated, or given by Erlang's formula where it is exact (Kelly, 1975). No floor is needed. People walk in
    the layout of `result`, if one is given. The same `seed` gives the same figures, and each scenario the same people.

    `arrivals` an hour and `hours` take the place of the project's rush, and `from_log` takes what is missing from a
    log's times. `purchases` ranks one more of each station. `budget` asks for the best set of them, and `limit` for
    the arrivals at which a visit waits so many minutes.
    """
    from qapcore.queues.answer import answer, with_figures_of_log, with_waiting_settings
    from qapcore.queues.study import study_of

    project = _holding(project, result, scenario) if result else project
    project = with_waiting_settings(
        project, arrivals=arrivals, hours=hours, budget=budget, limit=limit
    )
    study = study_of(with_figures_of_log(project) if from_log else project, scenario or "", seed)
    return answer(study.in_layout(result.places) if result else study, purchases)


def _holding(project: Project, result: Result, scenario: str | None) -> Project:
    from qapcore.analysis.kept import with_result

    name = find_scenario(project, scenario or "").name
    problem = build(with_scenario(project, name))
    if problem.fingerprint != result.problem.fingerprint:
        raise InputError("This result was found for another project or scenario.")
    if problem.budget != result.problem.budget:
        project = with_max_moves(project, name, result.problem.budget)
    return with_result(project, name, result)


def _write(path: PathLike, data: bytes) -> None:
    try:
        write_whole(Path(path), data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
