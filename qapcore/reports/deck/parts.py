"""Text, tables, charts and plans as PowerPoint's own objects. Measures are pixels of a 1280 × 720 slide."""

import io
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pptx.chart.data import CategoryChartData, XyChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
)
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml.ns import qn
from pptx.util import Emu, Pt

from qapcore.base import units
from qapcore.charts import Box, Chart, ChartKind, Drawing, Label, Photo, Point, Stroke, fitted
from qapcore.charts.look import AFTER, BEFORE, INK, TINTS, rgb, shortened
from qapcore.geometry import Rect
from qapcore.reports.tables import Table, shown
from qapcore.saving.sheets import Book

PIXEL = 9525
FONT = "Arial"
MOST_STROKES, MOST_OFF_CENTRE = 600, 6


def emu(values: Sequence[float]) -> list[Any]:
    return [Emu(round(value * PIXEL)) for value in values]


def _style(font: Any, size: float, colour: str = INK, bold: bool = False) -> None:
    font.name, font.size, font.bold, font.color.rgb = (
        FONT,
        Pt(size * 0.75),
        bold,
        RGBColor(*rgb(colour)),
    )


def _write(
    frame: Any, lines: Sequence[str], size: float, colour: str, align: Any, bold: bool = False
) -> None:
    for number, line in enumerate(lines):
        paragraph = frame.add_paragraph() if number else frame.paragraphs[0]
        paragraph.alignment, run = align, paragraph.add_run()
        run.text = line
        _style(run.font, size, colour, bold)


def _bare(frame: Any, anchor: Any, wrap: bool) -> Any:
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    frame.word_wrap, frame.vertical_anchor, frame.auto_size = wrap, anchor, MSO_AUTO_SIZE.NONE
    return frame


def add_text(
    slide: Any,
    text: str,
    rect: Rect,
    size: int,
    colour: str = INK,
    bold: bool = False,
    shape: Any = None,
) -> None:
    """At the largest size up to `size` that fits. `shape` is a placeholder to use."""
    shape = shape or slide.shapes.add_textbox(*emu(rect))
    shape.left, shape.top, shape.width, shape.height = emu(rect)
    fit = fitted(text, rect.width / (1.1 if bold else 1.02), rect.height, size)
    _write(
        _bare(shape.text_frame, MSO_ANCHOR.TOP, True),
        [text],
        fit[1] if fit else 9,
        colour,
        PP_ALIGN.LEFT,
        bold,
    )


def add_table(
    slide: Any,
    rows: Sequence[Sequence[Any]],
    widths: Sequence[float],
    heights: Sequence[float],
    at: Point,
    size: int,
    marked: int | None,
) -> None:
    """The first row is the header. The column `marked` stands out."""
    table = slide.shapes.add_table(
        len(rows), len(widths), *emu([*at, sum(widths), sum(heights)])
    ).table
    for column, width in zip(table.columns, emu(widths), strict=True):
        column.width = width
    numeric = Table(rows[0], rows[1:]).numeric
    for number, (row, values, height) in enumerate(
        zip(table.rows, rows, emu(heights), strict=True)
    ):
        row.height = height
        for column, (cell, value, is_number) in enumerate(
            zip(row.cells, values, numeric, strict=True)
        ):
            cell.margin_top = cell.margin_bottom = 2 * PIXEL
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            usual = "#DCE9F3" if not number else "#FFFFFF" if number % 2 else "#F4F6F8"
            _paint(cell.fill, TINTS[not number] if column == marked else usual)
            align = PP_ALIGN.RIGHT if is_number else PP_ALIGN.LEFT
            _write(
                cell.text_frame,
                [shown(value) or " "],
                size,
                INK,
                align,
                bold=not number or column == marked,
            )


def _chart_data(chart: Chart) -> Any:
    if chart.is_over_numbers:
        data = XyChartData()
        for name, values in chart.series.items():
            series = data.add_series(name)
            for point in zip(chart.keys, values, strict=True):
                series.add_data_point(*point)
        return data
    largest = max(
        (abs(value or 0) for values in chart.series.values() for value in values), default=0
    )
    decimals = 0 if chart.kind == ChartKind.COLUMNS else max(3 - len(f"{int(largest)}"), 0)
    pattern = f"#,##0.{'0' * decimals}".rstrip(".")
    data = CategoryChartData(number_format=pattern + '"%"' * chart.in_percent)
    data.categories = [shortened(key, 44) for key in chart.keys]
    for name, values in chart.series.items():
        data.add_series(name, values)
    return data


def _to_three_figures(chart: Chart) -> Chart:
    """No number format can round the digits before the point."""
    series = {
        name: [value and units.three_figures(value) for value in own]
        for name, own in chart.series.items()
    }
    return replace(chart, series=series)


def add_chart(slide: Any, chart: Chart, rect: Rect) -> None:
    chart = _to_three_figures(chart) if chart.kind == ChartKind.BARS else chart
    kinds = {
        ChartKind.BARS: XL_CHART_TYPE.BAR_CLUSTERED,
        ChartKind.COLUMNS: XL_CHART_TYPE.COLUMN_CLUSTERED,
    }
    kinds[ChartKind.CURVES] = XL_CHART_TYPE.XY_SCATTER_LINES_NO_MARKERS
    kind = kinds.get(chart.kind, XL_CHART_TYPE.XY_SCATTER_LINES)
    native = slide.shapes.add_chart(kind, *emu(rect), _chart_data(chart)).chart
    _style(native.font, 16)
    native.has_title, native.has_legend = False, len(chart.series) > 1
    if native.has_legend:
        native.legend.position, native.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
    for axis, title in (
        (native.category_axis, chart.key_title),
        (native.value_axis, chart.value_title),
    ):
        if title:
            _write(axis.axis_title.text_frame, [title], 16, INK, None)
    native.category_axis.has_major_gridlines = False
    native.category_axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    native.value_axis.major_gridlines.format.line.color.rgb = RGBColor(*rgb("#E3E6EA"))
    if chart.kind == ChartKind.BARS:
        # Each bar has its own label.
        native.value_axis.tick_label_position = XL_TICK_LABEL_POSITION.NONE
    if all((value or 0) >= 0 for values in chart.series.values() for value in values):
        native.value_axis.minimum_scale = 0
    for series, name in zip(native.series, chart.series, strict=True):
        if chart.kind == ChartKind.CURVES:
            series.format.line.color.rgb, series.smooth = (
                RGBColor(*rgb(chart.colours(name)[0])),
                False,
            )
            continue
        if chart.kind == ChartKind.LINE:
            series.format.line.color.rgb, series.smooth = RGBColor(*rgb(AFTER)), False
            marked = [
                series.points[at].marker for at, key in enumerate(chart.keys) if key == chart.marked
            ]
            for marker, colour, size in (
                (series.marker, AFTER, 8),
                *((one, BEFORE, 14) for one in marked),
            ):
                marker.style, marker.size = XL_MARKER_STYLE.CIRCLE, size
                _paint(marker.format.fill, colour)
            continue
        colours, series.invert_if_negative = chart.colours(name), False
        _paint(series.format.fill, colours[0])
        for at in (at for at, colour in enumerate(colours) if colour != colours[0]):
            _paint(series.points[at].format.fill, colours[at])
            _keep_fill_when_negative(series.points[at].format.element)
        series.data_labels.show_value = chart.kind == ChartKind.BARS
    if not chart.is_over_numbers:
        native.plots[0].gap_width, native.category_axis.reverse_order = (
            45,
            chart.kind == ChartKind.BARS,
        )
        # python-pptx's own workbook would take a name such as =1+1 for a formula.
        book = Book()
        book.table(
            "Sheet1", [" ", *chart.series], zip(chart.keys, *chart.series.values(), strict=True)
        )
        native.part.chart_workbook.update_from_xlsx_blob(book.as_bytes())


def _keep_fill_when_negative(point: Any) -> None:
    """PowerPoint draws a negative bar white unless the point itself says otherwise."""
    point.insert(1, point.makeelement(point.tag.replace("dPt", "invertIfNegative"), {"val": "0"}))


def _paint(fill: Any, colour: str, opacity: float = 1.0) -> None:
    fill.solid()
    fill.fore_color.rgb = RGBColor(*rgb(colour))
    if opacity < 1:
        # python-pptx has no word for it. DrawingML counts thousandths of a percent.
        painted = fill.fore_color._color._xClr
        painted.append(painted.makeelement(qn("a:alpha"), {"val": str(round(100_000 * opacity))}))


def add_drawing(slide: Any, drawing: Drawing, left: float, top: float) -> None:
    shapes = slide.shapes
    shapes.turbo_add_enabled = True

    def placed(rect: Rect) -> list[Any]:
        return emu([rect.x + left, rect.y + top, rect.width, rect.height])

    def add_label(label: Label, shape: Any = None) -> None:
        rect = label.rect._replace(width=label.rect.width + 8) if label.left else label.rect
        frame = _bare(
            (shape or shapes.add_textbox(*placed(rect))).text_frame,
            MSO_ANCHOR.MIDDLE,
            wrap=label.left,
        )
        if label.turned:
            frame._txBody.bodyPr.set("vert", "vert270")
        align = PP_ALIGN.LEFT if label.left else PP_ALIGN.CENTER
        _write(frame, label.lines, label.size, label.colour or INK, align, label.bold)

    # A name in the middle of its box is the box's own text, so that the two are dragged together.
    backed = {mark.rect for mark in drawing.marks}
    inside = {
        box: label
        for _, box, label, _ in drawing.tokens
        if label.lines
        and label.rect not in backed
        and math.dist(label.at, box.rect.centre) < MOST_OFF_CENTRE
    }
    thinnest = set(sorted(drawing.lines, key=lambda stroke: stroke.weight)[:-MOST_STROKES])
    for part in drawing.parts():
        if isinstance(part, Photo):
            shapes.add_picture(io.BytesIO(part.data), *placed(part.rect))
        elif isinstance(part, Box):
            _unthemed(shape := shapes.add_shape(MSO_SHAPE.RECTANGLE, *placed(part.rect)))
            _paint(shape.fill, part.fill, part.opacity) if part.fill else shape.fill.background()
            _paint(shape.line.fill, part.outline) if part.outline else shape.line.fill.background()
            shape.line.width = Pt(part.weight * 0.75)
            if label := inside.get(part):
                add_label(label, shape)
                shape.text_frame.margin_top = round(
                    2 * max(label.at[1] - part.rect.centre[1], 0) * PIXEL
                )
        elif isinstance(part, Stroke) and part not in thinnest:
            first, *rest = (emu([x + left, y + top]) for x, y in part.points)
            _unthemed(
                line := shapes.build_freeform(*first)
                .add_line_segments(rest, close=False)
                .convert_to_shape()
            )
            line.fill.background()
            _paint(line.line.fill, part.colour, part.opacity)
            line.line.width = Pt(part.weight * 0.75)
        elif isinstance(part, Label) and part not in inside.values():
            add_label(part)
    shapes.turbo_add_enabled = False


def number_shapes(slide: Any) -> None:
    """Ids must differ within a slide, but python-pptx gives freeforms theirs apart from its quick count of the rest."""
    for number, about in enumerate(slide.element.xpath(".//p:cNvPr"), 1):
        about.set("id", str(number))


def _unthemed(shape: Any) -> None:
    """The theme would add a shadow."""
    element = shape.element
    element.remove(element.xpath("./p:style")[0])
