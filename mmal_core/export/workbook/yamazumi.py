"""The Yamazumi as Excel's own chart, with each workplace's figures and tools under its bar."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from xlsxwriter.chart import Chart
from xlsxwriter.worksheet import Worksheet

from mmal_core.charts import style, yamazumi
from mmal_core.charts.style import brief
from mmal_core.charts.units import slowest_title
from mmal_core.charts.yamazumi import Block, Scale
from mmal_core.export.workbook.book import (
    DIGIT_PIXELS,
    HEADING,
    POINT_PIXELS,
    Book,
    chart_font,
    chart_text,
    decimals,
    fit_row,
)
from mmal_core.findings.about import in_unit, peak_time, takes_turns
from mmal_core.findings.tables import even_parts
from mmal_core.findings.value_classes import NAMES, classes_in, time_by_class
from mmal_core.findings.workplaces import limit_uses, waiting
from mmal_core.model.evaluation import Evaluation, Workplace
from mmal_core.model.instance import Instance
from mmal_core.wording import number, shortened

_BARS_ON_PAGE = 16
_MOST_LAYERS = 200  # Excel takes 255 series. A station's further tasks share the top block.
_LABEL_WIDTH, _PLOT_WIDTH, _HEIGHT = 120, 1000, 540  # Pixels.
_PLOT_TOP, _PLOT_HEIGHT = 0.14, 0.85  # Parts of the chart's height.
_LOWEST_LABELLED = 11  # Pixels. A lower block has no room for a line of text.
_PAPER = 900, 630  # Pixels within the margins of both A4 and Letter, with some to spare.
# The name of a value class has its colour, and so serves as the legend.
_KEY: dict[object, str] = {name: style.VALUE_COLORS[kind] for kind, name in NAMES.items()}


class _Data(NamedTuple):
    """Where a chart's numbers stand: in rows from `first_row`, under the bars that they make."""

    sheet: Worksheet
    first_row: int
    bars: int

    def row(self, index: int) -> list[Any]:
        return [self.sheet.name, self.first_row + index, 1, self.first_row + index, self.bars]


class _Piece(NamedTuple):
    """A part of a bar: a task's block, or without one a wait."""

    time: float
    color: str
    block: Block | None = None


class _Line(NamedTuple):
    """A series that is drawn over the bars."""

    name: str
    values: list[float]
    look: dict[str, Any]


def add_yamazumi(book: Book, evaluation: Evaluation) -> None:
    """A page for each part of the line, all on one scale. Their numbers follow, unprinted."""
    instance, workplaces = evaluation.instance, evaluation.workplaces
    sheet = book.add_sheet("Yamazumi")
    parts = even_parts(workplaces, _BARS_ON_PAGE)
    size = len(parts[0])
    column_width = _PLOT_WIDTH // size
    sheet.set_column_pixels(0, 0, _LABEL_WIDTH)
    sheet.set_column_pixels(1, size, column_width)
    top = 1.08 * max(peak_time(instance), *(here.slowest_load for here in workplaces))
    scale = Scale(column_width, _PLOT_HEIGHT * _HEIGHT / top)

    starts, page_height = [0], 0.0
    for part in parts:
        sheet.set_row_pixels(starts[-1], _HEIGHT)
        rows = _rows_under_bars(evaluation, part)
        under = _write_rows(book, sheet, starts[-1] + 1, rows, column_width)
        page_height = max(page_height, _HEIGHT + under)
        starts.append(starts[-1] + 1 + len(rows))
    data_row = starts[-1] + 2
    for start, part in zip(starts, parts, strict=False):
        layers = _layers([list(_pieces(evaluation, here)) for here in part])
        lines = _lines(instance, part)
        rows = _chart_data(instance, part, layers, lines)
        _write_rows(book, sheet, data_row, rows, column_width)
        data = _Data(sheet, data_row, len(part))
        chart = _bars(book, data, layers, scale)
        chart.combine(_line_chart(book, data, lines, len(layers)))
        _frame(chart, evaluation, column_width * len(part), top, len(layers))
        description = {"description": "Each station's tasks, stacked", "object_position": 1}
        sheet.insert_chart(start, 0, chart, description)
        data_row += len(rows) + 1
    sheet.set_landscape()
    fitting = min(_PAPER[0] / (_LABEL_WIDTH + _PLOT_WIDTH), _PAPER[1] / page_height)
    sheet.set_print_scale(max(int(100 * fitting), 10))  # Fitting to pages would undo the breaks.
    sheet.set_h_pagebreaks(starts[1:-1])
    sheet.print_area(0, 0, starts[-1] - 1, size)


def _chart_data(
    instance: Instance,
    part: Sequence[Workplace],
    layers: Sequence[Sequence[_Piece | None]],
    lines: Sequence[_Line],
) -> list[list[object]]:
    """The cells that a chart reads: the bars' names, and a row for each layer and each line."""
    rows: list[list[object]] = [["Chart data", *(instance.place_name(here.place) for here in part)]]
    for level, layer in enumerate(layers, 1):
        rows.append([f"Layer {level}", *(piece.time if piece else None for piece in layer)])
    return [*rows, *([line.name, *line.values] for line in lines)]


def _rows_under_bars(evaluation: Evaluation, part: Sequence[Workplace]) -> list[list[object]]:
    instance = evaluation.instance
    rows: list[list[object]] = [
        ["Station", *(instance.place_name(here.place) for here in part)],
        [in_unit("Load", instance.time_unit), *(here.load for here in part)],
    ]
    steps = [here.steps() for here in part]
    if instance.positions:
        rows.append([in_unit("Waiting", instance.time_unit), *map(waiting, steps)])
    totals = list(map(time_by_class, steps))
    for kind, name in classes_in(instance).items():
        rows.append([name, *(each[kind] for each in totals)])
    if not instance.has_one_variant_of_each:
        heaviest = in_unit("Heaviest order", instance.time_unit)
        rows.append([heaviest, *(here.slowest_load for here in part)])
    for uses in zip(*map(limit_uses, part), strict=True):
        rows.append([f"{uses[0].name} (of {number(uses[0].limit)})", *(use.used for use in uses)])
    if takes_turns(evaluation):
        rows.append(["Operators", *(here.operators for here in part)])
    for label, tools in yamazumi.tool_rows(part):
        rows.append([label, *("●" if tools.intersection(here.tools) else "" for here in part)])
    return rows


def _write_rows(
    book: Book, sheet: Worksheet, first_row: int, rows: Sequence[Sequence[object]], width: int
) -> float:
    """Write rows under the bars, and return their height in pixels."""
    height = 0.0
    for row, cells in enumerate(rows, first_row):
        look = {**(HEADING if row == first_row else {}), "valign": "vcenter"}
        key = {"bg_color": _KEY[cells[0]]} if cells[0] in _KEY else {}
        book.write(sheet, row, 0, cells[0], **look | key)
        for column, cell in enumerate(cells[1:], 1):
            decimal_places = len(brief(cell).partition(".")[2]) if isinstance(cell, float) else 0
            book.write(
                sheet,
                row,
                column,
                cell,
                **look,
                align="center",
                num_format=decimals(decimal_places),
            )
        widths = [_LABEL_WIDTH] + [width] * (len(cells) - 1)
        sized = [(cell, pixels / DIGIT_PIXELS) for cell, pixels in zip(cells, widths, strict=True)]
        height += POINT_PIXELS * fit_row(sheet, row, sized)
    return height


def _pieces(evaluation: Evaluation, here: Workplace) -> Iterator[_Piece]:
    """The pieces of a workplace's bar, from the bottom up."""
    for block in yamazumi.stacked_blocks(here):
        task = block.step.task
        if block.waited:
            yield _Piece(block.waited, style.WAITING)
        is_duplicated = task.id in evaluation.duplicated
        color = style.DUPLICATED if is_duplicated else style.VALUE_COLORS[task.value_class]
        yield _Piece(block.time, color, block)


def _layers(stacks: Sequence[list[_Piece]]) -> list[list[_Piece | None]]:
    """Each bar's first piece, then each one's second, and so on: a layer is one series."""

    def at(stack: list[_Piece], level: int) -> _Piece | None:
        if level == _MOST_LAYERS - 1 and stack[level:]:
            return stack[level]._replace(time=sum(piece.time for piece in stack[level:]))
        return stack[level] if level < len(stack) else None

    depth = min(max(1, *map(len, stacks)), _MOST_LAYERS)
    return [[at(stack, level) for stack in stacks] for level in range(depth)]


def _bars(
    book: Book, data: _Data, layers: Sequence[Sequence[_Piece | None]], scale: Scale
) -> Chart:
    chart = book.workbook.add_chart({"type": "column", "subtype": "stacked"})
    edge = {"color": "white", "width": 0.75}

    def own_look(piece: _Piece | None) -> dict[str, Any] | None:
        if piece is None or piece.color == style.PALE:
            return None
        return {"fill": {"color": piece.color}, "border": edge}

    for level, layer in enumerate(layers, 1):
        labels = [_label(piece.block if piece else None, scale) for piece in layer]
        chart.add_series(
            {
                "name": f"Layer {level}",
                "categories": data.row(0),
                "values": data.row(level),
                "gap": 12,
                "fill": {"color": style.PALE},
                "border": edge,
                "points": list(map(own_look, layer)),
                "data_labels": {"value": True, "custom": labels, "font": chart_font(8)},
            }
        )
    return chart


def _label(block: Block | None, scale: Scale) -> dict[str, Any]:
    if block is None or block.time * scale.up < _LOWEST_LABELLED:
        return {"delete": True}
    return {
        "value": "\n".join(map(chart_text, yamazumi.block_lines(block, scale))),
        "font": chart_font(8),
    }


def _lines(instance: Instance, part: Sequence[Workplace]) -> list[_Line]:
    lines = []
    looks = (style.BAD, "dash"), (style.PRIMARY, "round_dot")
    marker = {"type": "none" if len(part) > 1 else "long_dash"}
    for (label, time), (color, dash) in zip(yamazumi.time_limits(instance), looks, strict=False):
        look = {"line": {"color": color, "width": 1.5, "dash_type": dash}, "marker": marker}
        lines.append(_Line(label, [time] * len(part), look))
    if len(instance.variants) > 1:
        paint = {"fill": {"color": style.PRIMARY}, "border": {"color": style.PRIMARY}}
        look = {"line": {"none": True}, "marker": {"type": "diamond", "size": 7, **paint}}
        lines.append(_Line(slowest_title(instance), [here.slowest_load for here in part], look))
    return lines


def _line_chart(book: Book, data: _Data, lines: Sequence[_Line], layers: int) -> Chart:
    chart = book.workbook.add_chart({"type": "line"})
    for index, (name, _, look) in enumerate(lines, layers + 1):
        series = {"name": chart_text(name), "categories": data.row(0), "values": data.row(index)}
        chart.add_series(series | look)
    return chart


def _frame(chart: Chart, evaluation: Evaluation, plot_width: int, top: float, layers: int) -> None:
    """The plot spans the stations' columns exactly, so that their cells serve as its axis."""
    width, font = _LABEL_WIDTH + plot_width, chart_font(10, style.MUTED)
    instance, what = evaluation.instance, yamazumi.time_heading(evaluation)
    title = chart_text(shortened(instance.name or "Yamazumi", 60))
    if len(instance.variants) > 1:
        title += " · planned mix"
    if evaluation.duplicated:
        title += " · duplicated tasks in amber"
    if instance.positions:
        title += " · waiting in grey"
    left = _LABEL_WIDTH / width
    chart.set_size({"width": width, "height": _HEIGHT})
    chart.set_title({"name": title, "name_font": chart_font(14)})
    chart.set_legend({"position": "top", "font": font, "delete_series": list(range(layers))})
    chart.set_chartarea({"border": {"none": True}})
    area = {"x": left, "y": _PLOT_TOP, "width": 0.999 - left, "height": _PLOT_HEIGHT}
    chart.set_plotarea({"layout": area})
    chart.set_x_axis({"label_position": "none", "major_tick_mark": "none"})
    chart.set_y_axis(
        {
            "name": chart_text(in_unit(what, instance.time_unit)),
            "name_font": font,
            "num_font": font,
            "num_format": "General",
            "min": 0,
            "max": top,
            "line": {"none": True},
            "major_gridlines": {"visible": True, "line": {"color": style.GRID}},
        }
    )
