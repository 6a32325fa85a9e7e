"""Plotly figures, and descriptions of plans and simple charts for pages, slides and paper."""

from qapcore.charts.floor_plan.colouring import Tints
from qapcore.charts.floor_plan.drawing import (
    Box,
    Drawing,
    DrawingPart,
    Label,
    Pane,
    Photo,
    Point,
    Size,
    SpotKind,
    Stroke,
)
from qapcore.charts.floor_plan.figure import plan_figure
from qapcore.charts.floor_plan.picture import picture
from qapcore.charts.floor_plan.svg import drawing_svg
from qapcore.charts.simple import Chart, ChartKind, chart_figure
from qapcore.charts.summaries import curve_chart, payback_chart, robustness_chart, scenario_chart
from qapcore.charts.text_fitting import fit_level_text
from qapcore.charts.trips import MOST_STATIONS, distance_intensity, flow_heat_map
