"""A plan as a Plotly chart on a page."""

import re
import zlib
from typing import Any

import streamlit as st

from qapcore.charts import Drawing, plan_figure
from qapcore.charts.floor_plan.figure import PAGE_INK, PLAN_TOOLS

# From this width of the window on, in pixels, a plan grows with the page.
WIDE_SCREEN = 1500


def figure_for_page(drawing: Drawing, width: float) -> Any:
    """Return the drawing as a Plotly figure, `width` pixels wide, that the browser draws once.

    Streamlit hands Plotly each figure twice. Plotly skips the second only if the figure has no
    template, has a revision of its data, and already has the size of its frame.
    """
    figure = plan_figure(drawing)
    figure.layout.template = None
    figure.layout.width = width
    figure.layout.datarevision = zlib.crc32(figure.to_json().encode())
    return figure


def show_plan(figure: Any, key: str, alt_text: str) -> None:
    """Show a plan's figure in the page's colours. Its downloaded image stays dark on white."""
    # Streamlit gives a container the CSS class "st-key-" and its key.
    frame = "plan-" + re.sub(r"[^\w-]", "-", key, flags=re.ASCII)
    width, height = figure.layout.width, figure.layout.height
    st.html(f"""<style>
        .st-key-{frame} {{ max-width: {width}px; height: {height}px; flex: none; min-height: 0 }}
        .st-key-{frame} .main-svg {{ background: none !important }}
        .st-key-{frame} text[style*="{PAGE_INK}"] {{ fill: currentColor !important }}
        @media (min-width: {WIDE_SCREEN}px) {{
            .st-key-{frame} {{ max-width: none; height: auto; aspect-ratio: {width} / {height} }}
        }}
    </style>""")
    with st.container(key=frame):
        st.plotly_chart(
            figure, height="stretch", theme=None, key=key, config=PLAN_TOOLS, alt=alt_text
        )
