"""The Rules tab: stations that stay where they are, and rules on where the others may stand."""

import streamlit as st

from dashboard.parts import actions, show
from dashboard.parts.inputs import edit_button, removable_changes
from dashboard.spaces.table import page_of
from dashboard.workspace import Workspace
from qapcore.analysis import Case
from qapcore.analysis.mending import broken_today, mending
from qapcore.base import counted
from qapcore.changes.edits import with_max_moves, with_rule, without_rule
from qapcore.problem import Result
from qapcore.project import PAIR_RULES, Change, ChangeKind, Project, RuleKind
from qapcore.views import rules_view, with_move_limited_result

KIND_LABELS: dict[ChangeKind | RuleKind, str] = {
    ChangeKind.FIX: "stays where it is",
    RuleKind.ONLY_AT: "only at",
    RuleKind.NEVER_AT: "never at",
    RuleKind.WITHIN: "is within a walk of",
    RuleKind.APART: "is at least a walk from",
    RuleKind.CLEAR_OF: "is clear of, in a straight line",
}
MEASURING_NOTES: dict[ChangeKind | RuleKind, str] = {
    RuleKind.WITHIN: "Measured on foot, around walls and by the stairs.",
    RuleKind.APART: (
        "Measured on foot, around walls and by the stairs. "
        "For a magnet or a noise, choose clear of."
    ),
    RuleKind.CLEAR_OF: (
        "Measured in a straight line, through walls and floors: for magnets, noise and fumes."
    ),
}


def tab(work: Workspace) -> None:
    """Draw the Rules tab: a form for a new rule, the scenario's rules, and the result with them."""
    case = work.case
    with st.container(horizontal=True, vertical_alignment="bottom"):
        new_rule = _rule_form(case.project)
        edit_button(work, "Add rule", lambda: with_rule(work.data, case.name, new_rule))
    show.note(_measuring_note(case, new_rule))
    rules, note, faults = rules_view(work.data, case)
    with st.container(gap="xsmall"):
        removable_changes(work, rules, without_rule, broken=broken_today(case.problem))
        _move_limit_row(work, case)
    show.note(note)
    if faults:
        show.messages(st.error, faults)
        return
    offer_mending(work)
    sentences = case.sentences
    if sentences:
        show.answer(sentences)
    else:
        actions.search_button(work, "Optimise with these rules")


def _rule_form(project: Project) -> Change:
    """Draw the fields for a new rule, and return the rule as they stand, even if incomplete."""
    station = st.selectbox("Station", project.station_names, width=220)
    kind = st.selectbox(
        "Rule", list(KIND_LABELS), format_func=lambda kind: KIND_LABELS[kind], width=270
    )
    if kind == ChangeKind.FIX:
        return Change(kind, station)
    if kind not in PAIR_RULES:
        return Change(kind, station, items=page_of(project).rule_places(project))
    other_names = [name for name in project.station_names if name != station]
    other = st.selectbox("Other station", other_names, width=220)
    distance = st.number_input(
        show.md(f"Distance ({project.settings.distance_unit or 'distance units'})"),
        min_value=0.0,
        max_value=1e12,
        value=None,
        step=1.0,
        format="%g",
        width=180,
    )
    return Change(kind, station, distance, items=(other or "",))


def _measuring_note(case: Case, rule: Change) -> str:
    """Return how a rule's distance is measured in the case's space, or "" if it has none."""
    walking_note = case.problem.space.wording.about_walking_rules
    if walking_note and rule.kind in (RuleKind.WITHIN, RuleKind.APART):
        return walking_note
    return MEASURING_NOTES.get(rule.kind, "")


def _move_limit_row(work: Workspace, case: Case) -> None:
    """Show the case's limit on moves, if it has one, with a button that removes it."""
    if case.problem.budget is None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        edit_button(
            work,
            "Remove",
            lambda: with_max_moves(work.data, case.name, None),
            key="remove-limit",
            type="tertiary",
            icon=":material/close:",
        )
        show.say(f"At most {counted(case.problem.budget, 'move')}")


def offer_mending(work: Workspace) -> None:
    """If today's layout breaks a rule, say how few moves mend that, and offer to make only them."""
    case = work.case
    with st.spinner("Looking for the fewest moves that keep the rules"):
        known_layout = case.result.places if case.result else None
        repair = work.remember("mending", lambda: mending(case.problem, known=known_layout))
    if repair is None:
        return

    def adopt(result: Result) -> None:
        with work.trying():
            work.change(with_move_limited_result(work.data, case.name, result))

    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(show.md(repair.sentence))
        if repair.result and (case.result is None or case.result.moves != repair.result.moves):
            st.button(
                "Make only these moves",
                on_click=adopt,
                args=(repair.result,),
                disabled=bool(work.job),
            )
