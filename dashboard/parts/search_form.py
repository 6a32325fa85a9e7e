"""The form for methods and their parameters, whose widgets come from each method's declaration."""

from functools import partial
from typing import Any

import streamlit as st

from dashboard.parts import show
from qapcore.problem import Problem
from qapcore.search import AUTO, CORES, Method, Options
from qapcore.spaces.solving import methods_for

# A number field that keeps its value while the user is on another page.
_number_field = partial(st.number_input, width=180, persist_state="session")


def choose_methods(problem: Problem) -> list[str]:
    """Draw the choice of methods for this problem, and return their names. None chosen is auto."""
    summaries = {method.name: method.summary for method in methods_for(problem)}
    # Some methods that were chosen for an earlier problem may not suit this one.
    chosen_before = st.session_state.get("methods", [AUTO])
    st.session_state["methods"] = [name for name in chosen_before if name in summaries]
    chosen = st.multiselect(
        "Method, or several to compare",
        summaries,
        key="methods",
        help="\n".join(f"- **{name}**: {summary}" for name, summary in summaries.items()),
        placeholder=AUTO,
        persist_state="session",
    )
    return chosen or [AUTO]


def _choose_parameters(method: Method) -> dict[str, Any]:
    """Draw a field for each of a method's parameters, and return those that were changed, by name.

    Defaults are left out, so that a time limit still overrules a default length.
    """
    st.markdown(f"**{method.name}**: {show.md(method.summary)}")
    changed = {}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name, default, lowest, highest, description in method.parameters:
            label = name.replace("_", " ").capitalize()
            key = f"{method.name}-{name}"
            value: float
            if isinstance(default, bool):
                value = st.toggle(
                    label, default, key=key, help=description, persist_state="session"
                )
            else:
                # Streamlit wants the limits to have the same type as the value.
                number_type = type(default)
                value = _number_field(
                    label,
                    min_value=number_type(lowest),
                    max_value=number_type(highest),
                    value=default,
                    key=key,
                    help=description,
                )
            if value != default:
                changed[name] = value
    return changed


def choose_runs(problem: Problem, method_names: list[str]) -> list[Options]:
    """Draw the fields for limits and parameters, and return a run for each seed and each method."""
    with st.container(horizontal=True):
        time_limit = _number_field(
            "Time limit a run (s)",
            min_value=0.05,
            max_value=86_400.0,
            value=None,
            step=1.0,
            format="%g",
            key="time-limit",
            placeholder="automatic",
        )
        repeats = _number_field(
            "Repeats",
            min_value=1,
            max_value=100,
            value=1,
            key="repeats",
            help="Each with the next seed.",
        )
        first_seed = _number_field("Seed", min_value=0, max_value=10**9, value=0, key="seed")
        threads = _number_field("Threads", min_value=1, max_value=CORES, value=CORES, key="threads")
    methods = {method.name: method for method in problem.space.solver().methods}
    parameters = {name: _choose_parameters(methods[name]) for name in method_names}
    for method in methods.values():
        show.note(method.objection(problem) or "")
    return [
        Options(name, parameters[name], time_limit, seed=seed, threads=threads)
        for seed in range(first_seed, first_seed + repeats)
        for name in method_names
    ]
