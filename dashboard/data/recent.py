"""The list of the user's projects, and the switch that keeps them on the server."""

from datetime import datetime, timedelta, timezone
from functools import partial

import streamlit as st

from dashboard import server
from dashboard.parts import show
from dashboard.parts.inputs import bound
from dashboard.projects.shelf import Recent
from dashboard.workspace import Proposal, Workspace

MOST_WITHOUT_SCROLLING = 4
LIST_HEIGHT = 200
LONGEST_NAME = 70
UNTIL_CLOSED = "They are gone an hour after your last tab closes, so use Save."
IN_MEMORY = f"Your projects are not on the server's disk. {UNTIL_CLOSED}"


def recent_work(work: Workspace) -> None:
    """List every project of this browser or person."""
    shelf = work.tab.shelf
    if not (projects := shelf.recent()):
        return
    kept = f"Each is kept for {server.OPTIONS.autosave_days:g} days after its last use. For longer, use Save."
    with st.container(gap="xsmall"):
        st.markdown(
            f"**Your recent work** &ensp; :small[:gray[{kept if shelf.is_on_disk else IN_MEMORY}]]"
        )
        height = LIST_HEIGHT if len(projects) > MOST_WITHOUT_SCROLLING else "content"
        with st.container(height=height, gap="xxsmall", border=True):  # type: ignore[arg-type]
            for project in projects:
                _line(work, project)


def _line(work: Workspace, project: Recent) -> None:
    # The browser says how many minutes its clock is behind UTC.
    zone = timezone(timedelta(minutes=-(st.context.timezone_offset or 0)))
    when, is_open = datetime.fromtimestamp(project.last_used, zone), project.key == work.key
    used = "Open now" if is_open else f"{when.day} {when:%b %Y, %H:%M}"
    facts = [used, project.label.contents, "a search is running" if project.is_searching else ""]
    name, tab = show.md(project.label.name[:LONGEST_NAME]), work.tab
    with st.container(horizontal=True, vertical_alignment="center"):
        icon, key = ":material/history:", f"recent-{project.key}"
        st.button(name, key, on_click=tab.open, args=(project.key,), icon=icon, disabled=is_open)
        st.caption(show.md(" · ".join(filter(None, facts))), width="stretch")
        with st.popover("Delete", type="tertiary", key=f"forget-{project.key}"):
            label, key = f"Delete {name} for good", f"delete-{project.key}"
            st.button(label, key, on_click=tab.shelf.delete, args=(project.key,), type="primary")


def autosave_switch(work: Workspace) -> None:
    """Offer to keep none of this browser's or person's projects on the disk."""
    if server.OPTIONS.autosave_folder is None:
        return
    shelf = work.tab.shelf
    label = (
        f"Keep my work on this server, for {server.OPTIONS.autosave_days:g} days after its last use"
    )
    about = "This is for all your projects. Uploaded files are never kept, and visits are kept without names."

    def switch(is_wanted: bool) -> None:
        count = len(shelf.recent())
        if is_wanted or count <= 1:
            shelf.keep_on_disk(is_wanted)
        else:
            loss = (
                f"All {count} of your projects are deleted from the server's disk. {UNTIL_CLOSED}"
            )
            work.proposal = Proposal(work.data, [loss], partial(shelf.keep_on_disk, False))

    bound(st.toggle, label, "autosave", shelf.is_on_disk, switch, help=about)
    if not shelf.is_on_disk:
        st.warning(IN_MEMORY)
