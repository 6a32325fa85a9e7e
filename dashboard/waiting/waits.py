"""The waits as they are."""

import streamlit as st

from dashboard.parts import show
from dashboard.workspace import Workspace
from qapcore.views.waiting import Waiting

PLAN = (700, 430)


def busy(_: Workspace, view: Waiting) -> None:
    show.panel(view.busy, "busy")


def through_the_rush(_: Workspace, view: Waiting) -> None:
    if view.through_the_rush:
        show.panel(view.through_the_rush, "queues")
    else:
        st.info("Give the hours of the rush, to see its queues build up and clear.")


def on_the_plan(_: Workspace, view: Waiting) -> None:
    if view.plan:
        show.plans(view.plan, "waits", PLAN)
    else:
        st.info("There is no layout to show the waits on.")
        show.link("floor", "Say where each station stands now")


def in_figures(work: Workspace, view: Waiting) -> None:
    show.table(view.stations, most_rows=5)
    show.table(view.programs, most_rows=5)
    show.downloads(work.data, [view.workbook])
