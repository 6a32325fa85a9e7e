"""Swapping stations by clicking them."""

from typing import Any

import streamlit as st

from dashboard import searches
from dashboard.parts import needs, show
from dashboard.parts.inputs import bound
from dashboard.state import Workspace
from qapcore.analysis import by_hand, kept, wording
from qapcore.base import units
from qapcore.changes.edits import rules_of, with_rule, without_rule
from qapcore.charts.drawing import SpotKind
from qapcore.charts.plan import plans
from qapcore.charts.plan_figure import plan_figure
from qapcore.errors import InputError
from qapcore.project import Change, ChangeKind, RuleKind
from qapcore.search import Layout

PLAN = (860, 440)


def _layout(work: Workspace) -> Layout | None:
    own = work.case
    old = kept.chosen(work.data, own.name, own.problem)
    return kept.draft(work.data, own.name, own.problem) or (old.result.places if old else own.problem.current)


def _put(work: Workspace, layout: Layout, remember: bool = True) -> None:
    if remember:
        work.hand_history += filter(None, [_layout(work)])
    work.project = kept.with_draft(work.data, work.scenario, by_hand.as_result(work.case.problem, layout))
    work.scratch["picked"] = None


def _change(work: Workspace, before: Layout, after: Layout) -> None:
    work.scratch["picked"] = None
    if faults := by_hand.new_faults(work.case.problem, before, after):
        work.errors += [f"Not done. {fault}" for fault in faults]
    elif after != before:
        _put(work, after)


def _click(work: Workspace, layout: Layout, kind: str, number: int | None) -> None:
    picked = work.scratch.get("picked")
    work.scratch["clicks"] = work.scratch.get("clicks", 0) + 1
    if picked is None or number is None:
        work.scratch["picked"] = number if kind == SpotKind.STATION else None
    elif kind == SpotKind.STATION:
        _change(work, layout, by_hand.swapped(layout, picked, number))
    else:
        _change(work, layout, by_hand.moved_to(work.case.problem, layout, picked, number))


def _pin(work: Workspace, layout: Layout, station: int) -> Change:
    """The rule that holds a station, with any copies of it, where it is now."""
    problem, name = work.case.problem, work.case.problem.originals[station]
    copies = [i for i, original in enumerate(problem.originals) if original == name]
    if all(layout[i] == problem.home[i] for i in copies):
        return Change(ChangeKind.FIX, name)
    return Change(RuleKind.ONLY_AT, name, None, tuple(name for i in copies for name in problem.names(layout[i])))


def _toggle_pin(work: Workspace, layout: Layout, pin: Change) -> None:
    _put(work, layout, remember=False)
    with work.trying():
        edit = without_rule if pin in rules_of(work.data, work.scenario) else with_rule
        work.project = edit(work.data, work.scenario, pin)


def _keep(work: Workspace, layout: Layout) -> None:
    own = work.case
    with work.trying():
        if faults := own.problem.violations(layout):
            raise InputError(f"This layout cannot be kept. {fault}" for fault in faults)
        known = own.result.lower_bound if own.result else own.problem.solver().bound(own.problem)
        searches.adopt(work, own.name, by_hand.as_result(own.problem, layout, known))


def _controls(work: Workspace, layout: Layout, history: list[Layout]) -> None:
    own, picked = work.case, work.scratch.get("picked")
    problem, names = own.problem, own.problem.stations
    how = {
        "options": range(len(names)),
        "format_func": names.__getitem__,
        "index": None,
        "placeholder": "Choose",
    }
    with st.container(horizontal=True):
        bound(st.selectbox, "Station", "hand-first", picked, lambda at: work.scratch.update(picked=at), **how)
        bound(
            st.selectbox,
            "Swap with",
            "hand-second",
            None,
            lambda at: _click(work, layout, SpotKind.STATION, at),
            disabled=picked is None,
            **how,
        )
    with st.container(horizontal=True):
        st.button(
            "Undo",
            on_click=lambda: _put(work, history.pop(), remember=False),
            disabled=not history,
            icon=":material/undo:",
        )
        pin = None if picked is None else _pin(work, layout, picked)
        label = "Unpin" if pin in rules_of(work.data, own.name) else "Pin here"
        st.button(
            label, on_click=_toggle_pin, args=(work, layout, pin), disabled=pin is None, icon=":material/push_pin:"
        )
    if swap := work.remember("best swap", lambda: by_hand.best_swap(problem, layout), layout):
        factor, unit = wording.scaled_unit(own.project.settings, problem, swap.saving)
        show.note(
            f"Best next swap: {names[swap.first]} with {names[swap.second]}, which saves "
            f"{units.rounded(swap.saving * factor)} {unit}."
        )
        st.button(
            "Make that swap", on_click=_change, args=(work, layout, by_hand.swapped(layout, *swap[:2])), width="stretch"
        )
    else:
        st.caption("No single swap improves this layout within the rules.")
    st.button(
        "Optimise the rest from here",
        on_click=searches.optimise_from,
        args=(work, layout),
        type="primary",
        width="stretch",
        disabled=bool(work.job),
    )
    is_result = bool(own.result and own.result.places == layout)
    st.button("Keep this as the new layout", on_click=_keep, args=(work, layout), width="stretch", disabled=is_result)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Reset to", width="content")
        for name, start in (("current", problem.current), ("new", own.result and own.result.places)):
            st.button(
                f"the {name} layout",
                on_click=_put,
                args=(work, start),
                disabled=start in (None, layout),
                type="tertiary",
            )


def tab(work: Workspace) -> None:
    own, layout = work.case, _layout(work)
    if layout is None:
        needs.result(work, may_be_stale=False)
        return
    problem, settings = own.problem, own.project.settings
    if work.scratch.get("hand for") != (problem.stations, own.project.location_names):
        work.hand_history.clear()
        work.scratch.update({"hand for": (problem.stations, own.project.location_names), "picked": None})
    result, history, picked = by_hand.as_result(problem, layout), work.hand_history, work.scratch.get("picked")
    left, right = st.columns([2.7, 1])
    with left, st.container(gap="xsmall"):
        show.heading(wording.headline(settings, result))
        last = ""
        if history:
            change, unit = result.cost - problem.cost(history[-1]), wording.cost_unit(settings, problem)
            last = f" The last change {'added' if change > 0 else 'saved'} {units.number(abs(change))} {unit}."
        show.say(wording.totals(settings, result) + last)
        (drawing,) = plans(own.project, problem, [layout], PLAN, selected=[picked] if picked is not None else [])

        def clicked(point: dict[str, Any]) -> None:
            if "customdata" in point:
                _click(work, layout, *point["customdata"])

        show.figure(plan_figure(drawing), f"hand-{work.scratch.get('clicks', 0)}", "Floor plan to click on", clicked)
        show.note(f"Click a station, then another or an empty location. {drawing.note}")
        show.messages(st.warning, problem.violations(layout))
    with right, st.container(gap="xsmall"):
        _controls(work, layout, history)
