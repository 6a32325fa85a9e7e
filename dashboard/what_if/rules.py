"""Pins and rules."""

from typing import Any

import streamlit as st

from dashboard.parts import needs, show
from dashboard.parts.inputs import edit_button, removable
from dashboard.spaces.table import page_of
from dashboard.workspace import Workspace
from qapcore.analysis.mending import broken_today, mending
from qapcore.base import counted
from qapcore.changes.edits import with_max_moves, with_rule, without_rule
from qapcore.problem import Result
from qapcore.project import PAIR_RULES, Change, ChangeKind, Project, RuleKind
from qapcore.views import rules_view, with_only

KINDS: dict[ChangeKind | RuleKind, str] = {
    ChangeKind.FIX: "stays where it is",
    RuleKind.ONLY_AT: "only at",
    RuleKind.NEVER_AT: "never at",
    RuleKind.WITHIN: "is within a walk of",
    RuleKind.APART: "is at least a walk from",
    RuleKind.CLEAR_OF: "is clear of, in a straight line",
}
MEASURED: dict[ChangeKind | RuleKind, str] = {
    RuleKind.WITHIN: "Measured on foot, around walls and by the stairs.",
    RuleKind.APART: "Measured on foot, around walls and by the stairs. For a magnet or a noise, choose clear of.",
    RuleKind.CLEAR_OF: "Measured in a straight line, through walls and floors: for magnets, noise and fumes.",
}


def _new_rule(project: Project) -> Change:
    station = st.selectbox("Station", project.station_names, width=220)
    kind = st.selectbox("Rule", list(KINDS), format_func=KINDS.__getitem__, width=270)
    if kind == ChangeKind.FIX:
        return Change(kind, station)
    if kind not in PAIR_RULES:
        return Change(kind, station, None, page_of(project).rule_places(project))
    other = st.selectbox(
        "Other station", [name for name in project.station_names if name != station], width=220
    )
    label = show.md(f"Distance ({project.settings.distance_unit or 'distance units'})")
    return Change(
        kind, station, st.number_input(label, 0.0, 1e12, None, 1.0, "%g", width=180), (other or "",)
    )


def offer_mending(work: Workspace) -> None:
    own = work.case
    with st.spinner("Looking for the fewest moves that keep the rules"):
        known = own.result.places if own.result else None
        found = work.remember("mending", lambda: mending(own.problem, known=known))
    if found is None:
        return

    def take(result: Result) -> None:
        with work.trying():
            work.change(with_only(work.data, own.name, result))

    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(show.md(found.sentence))
        if found.result and not (own.result and own.result.moves == found.result.moves):
            st.button(
                "Make only these moves",
                on_click=take,
                args=(found.result,),
                disabled=bool(work.job),
            )


def tab(work: Workspace) -> None:
    own = work.case
    with st.container(horizontal=True, vertical_alignment="bottom"):
        change = _new_rule(own.project)
        edit_button(work, "Add rule", lambda: with_rule(work.data, own.name, change))
    in_this_space = own.problem.space.wording.about_walking_rules
    if in_this_space and change.kind in (RuleKind.WITHIN, RuleKind.APART):
        show.note(in_this_space)
    else:
        show.note(MEASURED.get(change.kind, ""))
    rules, note, faults = rules_view(work.data, own)
    with st.container(gap="xsmall"):
        removable(work, rules, without_rule, broken=broken_today(own.problem))
        if own.problem.budget is not None:
            with st.container(horizontal=True, vertical_alignment="center"):
                how: dict[str, Any] = {
                    "type": "tertiary",
                    "icon": ":material/close:",
                    "key": "remove-limit",
                }
                edit_button(
                    work, "Remove", lambda: with_max_moves(work.data, own.name, None), **how
                )
                show.say(f"At most {counted(own.problem.budget, 'move')}")
    show.note(note)
    if faults:
        show.messages(st.error, faults)
        return
    offer_mending(work)
    if said := own.sentences:
        show.answer(said)
    else:
        needs.search_button(work, "Optimise with these rules")
