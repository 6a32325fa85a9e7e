"""Choosing methods. Their parameters' widgets come from each method's own declaration."""

from typing import Any

import streamlit as st

from dashboard.parts import show
from qapcore.problem import Problem
from qapcore.search import AUTO, CORES, Method, Options
from qapcore.spaces import methods_for

KEPT: dict[str, Any] = {"persist_state": "session"}


def choose_methods(problem: Problem) -> list[str]:
    names = {method.name: method.summary for method in methods_for(problem)}
    st.session_state["methods"] = [
        name for name in st.session_state.get("methods", [AUTO]) if name in names
    ]
    about = "\n".join(f"- **{name}**: {summary}" for name, summary in names.items())
    label = "Method, or several to compare"
    return st.multiselect(label, names, key="methods", help=about, placeholder=AUTO, **KEPT) or [
        AUTO
    ]


def _parameters(method: Method) -> dict[str, Any]:
    """Only those that differ from their defaults, so that a time limit still overrules a default length."""
    st.markdown(f"**{method.name}**: {show.md(method.summary)}")
    given = {}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name, default, low, high, about in method.parameters:
            label, value = name.replace("_", " ").capitalize(), default
            how: dict[str, Any] = KEPT | {"key": f"{method.name}-{name}", "help": about}
            if isinstance(default, bool):
                value = st.toggle(label, default, **how)
            else:
                value = st.number_input(
                    label, type(default)(low), type(default)(high), default, width=180, **how
                )
            if value != default:
                given[name] = value
    return given


def choose_runs(problem: Problem, names: list[str]) -> list[Options]:
    with st.container(horizontal=True):
        how: dict[str, Any] = KEPT | {"width": 180}
        label = "Time limit a run (s)"
        limit = st.number_input(
            label, 0.05, 86_400.0, None, 1.0, "%g", "time-limit", placeholder="automatic", **how
        )
        repeats = st.number_input(
            "Repeats", 1, 100, 1, key="repeats", help="Each with the next seed.", **how
        )
        seed = st.number_input("Seed", 0, 10**9, 0, key="seed", **how)
        threads = st.number_input("Threads", 1, CORES, CORES, key="threads", **how)
    methods = {method.name: method for method in problem.space.solver().methods}
    params = {name: _parameters(methods[name]) for name in names}
    for method in methods.values():
        show.note(method.objection(problem) or "")
    seeds = range(seed, seed + repeats)
    return [
        Options(name, params[name], limit, seed=own, threads=threads)
        for own in seeds
        for name in names
    ]
