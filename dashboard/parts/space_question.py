"""The one question about the space, where the files leave it open."""

import streamlit as st

from dashboard.parts import show
from dashboard.spaces.table import page_of
from dashboard.workspace import Workspace
from qapcore.views.space.space_view import view_of


def ask(work: Workspace) -> None:
    """Draw the question with its form, if the project's space has one."""
    question = view_of(work.data).question(work.data)
    if question:
        with st.container(border=True, gap="xsmall"):
            show.heading(question.text)
            page_of(work.data).ask(work, question)
            show.link("floor", question.other_way)
