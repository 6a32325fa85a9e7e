"""Data in, Plotly figure out. Plans and simple charts are described first, so that slides can draw them too."""

from qapcore.charts.drawing import Box, Drawing, Label, Point, SpotKind, Stroke
from qapcore.charts.lettering import LINE_HEIGHT, fitted, width_of, wrapped
from qapcore.charts.plan import Size, plans
from qapcore.charts.simple import Chart, ChartKind, chart_figure
from qapcore.charts.summaries import curve_chart, payback_chart, robustness_chart, scenario_chart
from qapcore.charts.tokens import Tints
from qapcore.charts.trips import MOST_STATIONS, distance_intensity, flow_heat_map
