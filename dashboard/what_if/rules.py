"""Pins and rules."""

import streamlit as st

from dashboard.parts import needs, show
from dashboard.parts.inputs import edit_button, removable
from dashboard.state import Workspace
from qapcore.changes.edits import with_rule, without_rule
from qapcore.project import PAIR_RULES, Change, ChangeKind, Project, RuleKind
from qapcore.views import rules_view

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
        edit_button(work, "Add rule", lambda: with_rule(work.data, own.name, change))
    rules, note, faults = rules_view(work.data, own)
    with st.container(gap="xsmall"):
        removable(work, rules, without_rule)
    show.note(note)
    if faults:
        show.messages(st.error, faults)
    elif said := own.said:
        show.answer(said)
    else:
        needs.search_button(work, "Optimise with these rules")
