"""The tabs of the Waiting page that show the waits as they are.

The page calls every tab with the workspace and the view, whether or not the tab needs both.
"""

import streamlit as st

from dashboard.parts import show
from dashboard.workspace import Workspace
from qapcore.views.waiting import WaitingView

# The width and height, in pixels, within which the plan is drawn.
PLAN_SIZE = (700, 430)


def busy(_: Workspace, view: WaitingView) -> None:
    """Draw the chart of how busy each station is."""
    show.panel(view.busy, "busy")


def through_the_rush(_: Workspace, view: WaitingView) -> None:
    """Draw the chart of the queues' lengths over time, or ask for the hours of the rush."""
    if view.through_the_rush:
        show.panel(view.through_the_rush, "queues")
    else:
        st.info("Give the hours of the rush, to see its queues build up and clear.")


def on_the_plan(_: Workspace, view: WaitingView) -> None:
    """Draw the waits on the floor plan, or a link to the Floor page if there is no layout."""
    if view.plan:
        show.plans(view.plan, "waits", PLAN_SIZE)
    else:
        st.info("There is no layout to show the waits on.")
        show.link("floor", "Say where each station stands now")


def in_figures(work: Workspace, view: WaitingView) -> None:
    """Draw the tables of stations and programs, and a button that downloads the workbook."""
    show.table(view.stations, most_rows=5)
    show.table(view.programs, most_rows=5)
    show.downloads(work.data, [view.workbook])
