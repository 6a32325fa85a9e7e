"""The Present page: the report as slides, with the options and a recommendation."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dashboard import searches, server, state
from dashboard.parts import needs, show
from dashboard.parts.ending import end_page
from dashboard.parts.inputs import bound, options_with, setting
from dashboard.what_if import worth
from dashboard.workspace import Workspace
from qapcore.decision import is_complete
from qapcore.errors import InputError
from qapcore.project.project import with_settings
from qapcore.reports import Plans, Report, ReportPart, ReportTable, Section, default_title, no_moves
from qapcore.views import Panel, present_view, saved_workbook

CHART_TYPE_SIZE = 17
PLAN_TYPE_SIZE = 14
# A longer table is shown as a grid that scrolls.
MOST_ROWS_AS_TEXT = 30
# Widths and heights in pixels.
ANIMATION_SIZE = (1200, 440)
DECISION_PLAN_SIZE = (1200, 450)


def _draw_page(work: Workspace) -> None:
    """Start any searches that the report lacks, and once they have ended draw its slides."""
    needs.distances(work)
    _start_missing_searches(work)
    if work.job:
        return
    inputs = (work.title, work.records_of_today, server.OPTIONS.scheduler)
    try:
        with st.spinner("Putting the slides together", show_time=True):
            report, files, option_names, few_moves = work.remember(
                "report", lambda: present_view(work.data, *inputs), *inputs
            )
    except InputError as error:
        needs.result(work, may_be_stale=False)
        show.messages(st.error, error.messages)
        end_page()

    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(f":primary[{show.md(report.title)}]", anchor=False)
        _title_editor(work)
        show.downloads(work.data, files)
        options = (report.featured, *report.decision.options)
        show.plan_downloads(work, {option.name: (option.case, option.result) for option in options})

    options_form = partial(_options_form, work, option_names, few_moves)
    tabs = {
        str(part): partial(_part_tab, work, report, inputs, part, options_form)
        for part in ReportPart
    }
    show.tabs(tabs, "present-tab")
    st.divider()
    workbook = saved_workbook(work.data, "Next: save your work, to go on later", "-saved.xlsx")
    show.downloads(work.data, [workbook], icon="save")


def _start_missing_searches(work: Workspace) -> None:
    """Start the searches that the report lacks, if any, and rerun the page.

    They are tried once for each state of the data, so that Stop or a failure does not start them
    again.
    """
    if work.job or work.scratch.presented_project is work.data:
        return
    if not work.remember("whole", lambda: is_complete(work.data)):
        searches.complete_presentation(work)
        st.rerun()


def _title_editor(work: Workspace) -> None:
    """Draw the popover in which the presentation's title is edited."""
    popover = st.popover("Title", icon=":material/edit:", key="title-editor", on_change="rerun")
    # See `bound` for why the field is drawn only while the popover is open.
    if popover.open:
        with popover:
            setting(
                work,
                st.text_input,
                "Title of the presentation",
                "presentation_title",
                placeholder=default_title(work.data),
                max_chars=120,
                width=400,
            )


def _part_tab(
    work: Workspace,
    report: Report,
    report_inputs: tuple[Any, ...],
    part: ReportPart,
    options_form: Callable[[], None],
) -> None:
    """Draw the slides of one part of the report, which are cached until `report_inputs` change.

    `options_form` is drawn under the first slide of the options.
    """
    with st.spinner("Putting the slides together", show_time=True):
        sections = work.remember(f"slides of {part}", lambda: report.sections(part), *report_inputs)
    plan_size = DECISION_PLAN_SIZE if part == ReportPart.DECISION else show.WHOLE_PLAN
    for index, section in enumerate(sections):
        with st.container(gap="xsmall"):
            _slide(work, section, f"slide-{part.name}-{index}", plan_size)
        if part == ReportPart.OPTIONS and index == 0:
            options_form()
    if not sections:
        st.info(no_moves(report.featured.problem))


def _slide(work: Workspace, section: Section, key: str, plan_size: tuple[int, int]) -> None:
    """Draw one section of the report: its title and lead, any animation, its body and its note."""
    show.heading(section.title)
    show.say(section.lead)
    if section.animation:
        animation = work.remember("animation", partial(section.animation, ANIMATION_SIZE))
        show.animation(animation, "animation")
    body = section.body
    if isinstance(body, Plans):
        show.plans(body, key, plan_size, PLAN_TYPE_SIZE)
    elif isinstance(body, ReportTable) and len(body.rows) <= MOST_ROWS_AS_TEXT:
        show.text_table(body, section.marked)
    else:
        show.panel(Panel("", [body], most_rows=16), key, font=CHART_TYPE_SIZE)
    show.note(section.note)


def _options_form(work: Workspace, option_names: dict[str, str], few_moves: int | None) -> None:
    """Draw the fields that decide which options are shown, and which is recommended.

    `option_names` has each option's name by its key. `few_moves` is the number of moves in the
    option of a few moves, or None if there is no such option.
    """
    with st.container(horizontal=True, vertical_alignment="bottom"):
        setting(
            work,
            st.number_input,
            "A few moves means",
            "few_moves",
            value=None,
            min_value=0,
            step=1,
            format="%d",
            placeholder=f"now {few_moves}" if few_moves else "",
            width=150,
        )
        setting(
            work,
            st.selectbox,
            "Recommend",
            "recommend",
            options=options_with(option_names, work.data.settings.recommend),
            index=None,
            format_func=lambda key: option_names.get(key, key),
            placeholder="What the figures point to",
            width=260,
        )
        _shown_scenarios_field(work)
    worth.assumptions(work)


def _shown_scenarios_field(work: Workspace) -> None:
    """Draw the choice of the scenarios that are shown as options, if the project has any."""
    names = [scenario.name for scenario in work.data.scenarios]
    if not names:
        return

    def set_shown(shown_names: list[str]) -> None:
        hidden = tuple(name for name in names if name not in shown_names)
        work.change(with_settings(work.data, not_shown=hidden))

    shown = [name for name in names if name not in work.data.settings.not_shown]
    bound(st.multiselect, "Scenarios shown", "scenarios-shown", shown, set_shown, options=names)


_draw_page(state.workspace())
