from functools import partial
from typing import Any

import streamlit as st

from dashboard import searches, server, state
from dashboard.parts import needs, show
from dashboard.parts.ending import end_page
from dashboard.parts.inputs import bound, setting
from dashboard.what_if import worth
from qapcore.decision import is_complete
from qapcore.errors import InputError
from qapcore.project.project import with_settings
from qapcore.reports import Plans, ReportPart, ReportTable, Section, default_title, no_moves
from qapcore.views import Panel, present_view, saved_workbook

LARGE_TYPE, PLAN_TYPE, MOST_ROWS_AS_TEXT = 17, 14, 30
ANIMATION, DECISION = (1200, 440), (1200, 450)

work = state.workspace()
needs.distances(work)
# The searches are tried once for each state of the data, so that Stop, or one that fails, does not start them again.
if (
    not work.job
    and work.scratch.get("completed") is not work.data
    and not work.remember("whole", lambda: is_complete(work.data))
):
    searches.complete_presentation(work)
    st.rerun()
if work.job:
    end_page()


given = (work.title, work.records_of_today, server.OPTIONS.scheduler)
try:
    with st.spinner("Putting the slides together", show_time=True):
        report, files, choices, few = work.remember(
            "report", lambda: present_view(work.data, *given), *given
        )
except InputError as error:
    needs.result(work, may_be_stale=False)
    show.messages(st.error, error.messages)
    end_page()

with st.container(horizontal=True, vertical_alignment="center"):
    st.subheader(f":primary[{show.md(report.title)}]", anchor=False)
    title_editor = st.popover(
        "Title", icon=":material/edit:", key="title-editor", on_change="rerun"
    )
    if title_editor.open:
        how: dict[str, Any] = {
            "placeholder": default_title(work.data),
            "max_chars": 120,
            "width": 400,
        }
        with title_editor:
            setting(work, st.text_input, "Title of the presentation", "presentation_title", **how)
    show.downloads(work.data, files)
    show.plan_downloads(
        work,
        {one.name: (one.case, one.result) for one in (report.featured, *report.decision.options)},
    )


def slide(section: Section, key: str, is_first: bool) -> None:
    show.heading(section.title)
    show.say(section.lead)
    if section.animation:
        show.animation(
            work.remember("animation", partial(section.animation, ANIMATION)), "animation"
        )
    if isinstance(body := section.body, Plans):
        show.plans(body, key, DECISION if is_first else show.WHOLE_PLAN, PLAN_TYPE)
    elif isinstance(body, ReportTable) and len(body.rows) <= MOST_ROWS_AS_TEXT:
        show.text_table(body, section.marked)
    else:
        show.panel(Panel("", [body], most_rows=16), key, font=LARGE_TYPE)
    show.note(section.note)


def choose_options() -> None:
    def keep(shown: list[str]) -> None:
        work.change(
            with_settings(work.data, not_shown=tuple(name for name in names if name not in shown))
        )

    settings, names = work.data.settings, [scenario.name for scenario in work.data.scenarios]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        how: dict[str, Any] = {
            "value": None,
            "min_value": 0,
            "step": 1,
            "format": "%d",
            "placeholder": f"now {few}" if few else "",
        }
        setting(work, st.number_input, "A few moves means", "few_moves", width=150, **how)
        keys = list(dict.fromkeys(filter(None, [*choices, settings.recommend])))
        how = {
            "options": keys,
            "format_func": lambda key: choices.get(key, key),
            "index": None,
            "width": 260,
        }
        setting(
            work,
            st.selectbox,
            "Recommend",
            "recommend",
            placeholder="What the figures point to",
            **how,
        )
        if names:
            shown = [name for name in names if name not in settings.not_shown]
            bound(st.multiselect, "Scenarios shown", "scenarios-shown", shown, keep, options=names)
    worth.assumptions(work)


def part_tab(part: ReportPart) -> None:
    with st.spinner("Putting the slides together", show_time=True):
        sections = work.remember(f"slides of {part}", lambda: report.sections(part), *given)
    for number, section in enumerate(sections):
        with st.container(gap="xsmall"):
            slide(section, f"slide-{part.name}-{number}", is_first=part == ReportPart.DECISION)
        if part == ReportPart.OPTIONS and not number:
            choose_options()
    if not sections:
        st.info(no_moves(report.featured.problem))


show.tabs({str(part): partial(part_tab, part) for part in ReportPart}, "present-tab")
st.divider()
show.downloads(
    work.data,
    [saved_workbook(work.data, "Next: save your work, to go on later", "-saved.xlsx")],
    "save",
)
