"""Pins and rules."""

import streamlit as st

from dashboard.parts import needs, show
from dashboard.parts.inputs import removable
from dashboard.state import Workspace
from qapcore.analysis import wording
from qapcore.changes.edits import rules_of, with_rule, without_rule
from qapcore.changes.scenarios import BASE, describe
from qapcore.errors import InputError
from qapcore.project import PAIR_RULES, Change, ChangeKind, Project, RuleKind

KINDS: dict[ChangeKind | RuleKind, str] = {
    ChangeKind.FIX: "stays where it is",
    RuleKind.ONLY_AT: "only at",
    RuleKind.NEVER_AT: "never at",
    RuleKind.WITHIN: "is within a distance of",
    RuleKind.APART: "is at least a distance from",
}


def _new_rule(project: Project) -> Change:
    station = st.selectbox("Station", project.station_names, width=220)
    kind = st.selectbox("Rule", list(KINDS), format_func=KINDS.__getitem__, width=240)
    if kind == ChangeKind.FIX:
        return Change(kind, station)
    if kind not in PAIR_RULES:
        places = dict.fromkeys(filter(None, [*(place.zone for place in project.locations), *project.location_names]))
        return Change(kind, station, None, tuple(st.multiselect("Locations or zones", list(places), width=380)))
    other = st.selectbox("Other station", [name for name in project.station_names if name != station], width=220)
    label = show.md(f"Distance ({project.settings.distance_unit or 'distance units'})")
    return Change(kind, station, st.number_input(label, 0.0, 1e12, None, 1.0, "%g", width=180), (other or "",))


def tab(work: Workspace) -> None:
    own = work.case
    with st.container(horizontal=True, vertical_alignment="bottom"):
        change = _new_rule(own.project)
        if st.button("Add rule"):
            with work.trying():
                work.project = with_rule(work.data, own.name, change)
            st.rerun()
    rules = rules_of(work.data, own.name)
    with st.container(gap="xsmall"):
        removable(work, rules, without_rule)
    if own.name and (inherited := rules_of(work.data, "")):
        show.note(f"From {BASE}, too: {'; '.join(map(describe, inherited))}.")
    elif not rules:
        st.caption("There are no rules yet. Rules are hard limits: no new layout breaks one.")
    try:
        own.problem.solver().check(own.problem)
    except InputError as error:
        show.messages(st.error, error.messages)
        return
    if own.result:
        show.heading(wording.headline(own.project.settings, own.result))
        show.note(f"{wording.totals(own.project.settings, own.result)} {wording.proof(own.result)}")
    else:
        needs.search_button(work, "Optimise with these rules")
