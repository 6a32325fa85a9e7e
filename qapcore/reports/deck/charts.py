"""Bar and line charts as PowerPoint's native charts, which the user can edit."""

from dataclasses import replace
from typing import Any

from pptx.chart.data import CategoryChartData, XyChartData
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
)

from qapcore.base import units
from qapcore.charts import Chart, ChartKind
from qapcore.charts.look import AFTER, BEFORE, GRID_LINE, INK
from qapcore.charts.text_fitting import shortened
from qapcore.geometry import Rect
from qapcore.reports.deck.styles import paint, set_font, to_colour, to_emu, write_lines
from qapcore.reports.tables import number_format
from qapcore.saving.sheets import Book

FONT_SIZE = 16
LONGEST_CATEGORY = 44  # in characters
BAR_GAP_PERCENT = 45  # of a bar's thickness
_CHART_TYPES = {
    ChartKind.BARS: XL_CHART_TYPE.BAR_CLUSTERED,
    ChartKind.COLUMNS: XL_CHART_TYPE.COLUMN_CLUSTERED,
    ChartKind.LINE: XL_CHART_TYPE.XY_SCATTER_LINES,
    ChartKind.CURVES: XL_CHART_TYPE.XY_SCATTER_LINES_NO_MARKERS,
}


def add_chart(slide: Any, chart: Chart, rect: Rect) -> None:
    """Add a chart to a slide, in this rectangle."""
    if chart.kind == ChartKind.BARS:
        chart = _to_three_figures(chart)
    data = _point_data(chart) if chart.has_numeric_keys else _category_data(chart)
    native = slide.shapes.add_chart(_CHART_TYPES[chart.kind], *to_emu(rect), data).chart
    set_font(native.font, FONT_SIZE)
    native.has_title = False
    native.has_legend = len(chart.series) > 1
    if native.has_legend:
        native.legend.position = XL_LEGEND_POSITION.TOP
        native.legend.include_in_layout = False
    _style_axes(native, chart)

    for series, name in zip(native.series, chart.series, strict=True):
        if chart.kind == ChartKind.CURVES:
            _style_line(series, chart.curve_colour(name))
        elif chart.kind == ChartKind.LINE:
            _style_line(series, AFTER)
            _style_markers(series, chart)
        else:
            _style_bars(series, chart, name)

    if not chart.has_numeric_keys:
        native.plots[0].gap_width = BAR_GAP_PERCENT
        native.category_axis.reverse_order = chart.kind == ChartKind.BARS
        _replace_workbook(native, chart)


def _to_three_figures(chart: Chart) -> Chart:
    """Round a chart's values to three figures, which no number format can do before the point."""
    series = {}
    for name, values in chart.series.items():
        series[name] = [units.three_figures(value) if value else value for value in values]
    return replace(chart, series=series)


def _point_data(chart: Chart) -> Any:
    """Return python-pptx's data for a chart whose keys are x values."""
    data = XyChartData()
    for name, values in chart.series.items():
        series = data.add_series(name)
        for x, y in zip(chart.keys, values, strict=True):
            series.add_data_point(x, y)
    return data


def _category_data(chart: Chart) -> Any:
    """Return python-pptx's data for a chart whose keys are names.

    Columns show whole numbers. Bars show enough decimals for the longest to have three digits.
    """
    decimals = 0
    if chart.kind == ChartKind.BARS:
        largest = max(map(abs, chart.known_values), default=0)
        whole_digits = len(str(int(largest)))
        decimals = max(3 - whole_digits, 0)
    pattern = number_format(decimals)
    if chart.in_percent:
        pattern += '"%"'
    data = CategoryChartData(number_format=pattern)
    data.categories = [shortened(key, LONGEST_CATEGORY) for key in chart.keys]
    for name, values in chart.series.items():
        data.add_series(name, values)
    return data


def _style_axes(native: Any, chart: Chart) -> None:
    """Set the titles, grid lines, labels and range of the axes of python-pptx's `native` chart."""
    key_axis = native.category_axis
    value_axis = native.value_axis
    for axis, title in ((key_axis, chart.key_title), (value_axis, chart.value_title)):
        if title:
            write_lines(axis.axis_title.text_frame, [title], FONT_SIZE, INK, align=None)
    key_axis.has_major_gridlines = False
    key_axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    value_axis.major_gridlines.format.line.color.rgb = to_colour(GRID_LINE)
    if chart.kind == ChartKind.BARS:
        # Each bar has a label.
        value_axis.tick_label_position = XL_TICK_LABEL_POSITION.NONE
    if all(value >= 0 for value in chart.known_values):
        value_axis.minimum_scale = 0


def _style_line(series: Any, colour: str) -> None:
    """Join the points of a python-pptx series by straight lines of this colour."""
    series.format.line.color.rgb = to_colour(colour)
    series.smooth = False


def _style_markers(series: Any, chart: Chart) -> None:
    """Put a dot on each point of a python-pptx series, and a larger one on the marked point."""

    def make_dot(marker: Any, colour: str, size: int) -> None:
        marker.style = XL_MARKER_STYLE.CIRCLE
        marker.size = size
        paint(marker.format.fill, colour)

    make_dot(series.marker, AFTER, 8)
    for index, key in enumerate(chart.keys):
        if key == chart.marked:
            make_dot(series.points[index].marker, BEFORE, 14)


def _style_bars(series: Any, chart: Chart, name: str) -> None:
    """Colour the bars or columns of a python-pptx series, which is the chart's series `name`."""
    colours = chart.bar_colours(name)
    series.invert_if_negative = False
    paint(series.format.fill, colours[0])
    for index, colour in enumerate(colours):
        if colour != colours[0]:
            paint(series.points[index].format.fill, colour)
            _keep_fill_when_negative(series.points[index].format.element)
    series.data_labels.show_value = chart.kind == ChartKind.BARS


def _keep_fill_when_negative(point: Any) -> None:
    """Tell the XML element of a bar to keep its fill, or PowerPoint draws a negative bar white."""
    point.insert(1, point.makeelement(point.tag.replace("dPt", "invertIfNegative"), {"val": "0"}))


def _replace_workbook(native: Any, chart: Chart) -> None:
    """Give python-pptx's `native` chart a workbook of its data in which names stay text.

    The workbook that python-pptx writes would take a name such as =1+1 for a formula.
    """
    book = Book()
    rows = zip(chart.keys, *chart.series.values(), strict=True)
    book.table("Sheet1", [" ", *chart.series], rows)
    native.part.chart_workbook.update_from_xlsx_blob(book.as_bytes())
