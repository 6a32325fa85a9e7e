"""The list of the user's projects, and the switch that keeps them on the server."""

from datetime import datetime, timedelta, timezone
from functools import partial

import streamlit as st

from dashboard import server
from dashboard.parts import show
from dashboard.parts.inputs import bound
from dashboard.projects.shelf import Recent
from dashboard.workspace import Proposal, Workspace

MOST_WITHOUT_SCROLLING = 4  # projects
SCROLLING_HEIGHT = 200  # pixels
LONGEST_NAME = 70  # characters
UNTIL_CLOSED = "They are gone an hour after your last tab closes, so use Save."
IN_MEMORY = f"Your projects are not on the server's disk. {UNTIL_CLOSED}"


def recent_work(work: Workspace) -> None:
    """List every project of this browser or person, if there are any."""
    shelf = work.tab.shelf
    projects = shelf.recent()
    if not projects:
        return
    if shelf.is_on_disk:
        days = server.OPTIONS.autosave_days
        lifetime = f"Each is kept for {days:g} days after its last use. For longer, use Save."
    else:
        lifetime = IN_MEMORY
    with st.container(gap="xsmall"):
        st.markdown(f"**Your recent work** &ensp; :small[:gray[{lifetime}]]")
        with st.container(
            height=SCROLLING_HEIGHT if len(projects) > MOST_WITHOUT_SCROLLING else "content",
            gap="xxsmall",
            border=True,
        ):
            for project in projects:
                _project_row(work, project)


def _local_time(timestamp: float) -> str:
    """Format seconds since the epoch as a date and time in the browser's time zone."""
    minutes_behind_utc = st.context.timezone_offset
    if minutes_behind_utc is None:
        minutes_behind_utc = 0
    moment = datetime.fromtimestamp(timestamp, timezone(timedelta(minutes=-minutes_behind_utc)))
    return f"{moment.day} {moment:%b %Y, %H:%M}"


def _project_row(work: Workspace, project: Recent) -> None:
    """Draw one recent project: a button that opens it, a few facts, and Delete."""
    is_open = project.key == work.key
    facts = ["Open now" if is_open else _local_time(project.last_used)]
    if project.label.contents:
        facts.append(project.label.contents)
    if project.is_searching:
        facts.append("a search is running")
    name = show.md(project.label.name[:LONGEST_NAME])
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            name,
            key=f"recent-{project.key}",
            on_click=work.tab.open,
            args=(project.key,),
            icon=":material/history:",
            disabled=is_open,
        )
        st.caption(show.md(" · ".join(facts)), width="stretch")
        with st.popover("Delete", type="tertiary", key=f"forget-{project.key}"):
            st.button(
                f"Delete {name} for good",
                key=f"delete-{project.key}",
                on_click=work.tab.shelf.delete,
                args=(project.key,),
                type="primary",
            )


def autosave_switch(work: Workspace) -> None:
    """Draw the switch that keeps this browser's or person's projects on the server's disk.

    Nothing is drawn on a server without autosave.
    """
    if server.OPTIONS.autosave_folder is None:
        return
    shelf = work.tab.shelf
    days = server.OPTIONS.autosave_days
    bound(
        st.toggle,
        f"Keep my work on this server, for {days:g} days after its last use",
        "autosave",
        shelf.is_on_disk,
        partial(_switch_autosave, work),
        help=(
            "This is for all your projects. "
            "Uploaded files are never kept, and visits are kept without names."
        ),
    )
    if not shelf.is_on_disk:
        st.warning(IN_MEMORY)


def _switch_autosave(work: Workspace, is_wanted: bool) -> None:
    """Turn autosave on or off. Ask first if that would take several projects off the disk."""
    shelf = work.tab.shelf
    count = len(shelf.recent())
    if is_wanted or count <= 1:
        shelf.keep_on_disk(is_wanted)
    else:
        loss = f"All {count} of your projects are deleted from the server's disk. {UNTIL_CLOSED}"
        work.proposal = Proposal(work.data, [loss], partial(shelf.keep_on_disk, False))
