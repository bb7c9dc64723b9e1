"""A report as A4 pages, set by Typst. Text reaches it as data, so it is never read as markup."""

import json
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, cast

import typst

from ...charts.chart import Chart
from ...progress import Progress
from ..document import COLOURS, Report, Statements, Table, Topic, rewritten
from .fonts import installed, typefaces_for
from .measures import LONGEST_WHOLE_WORD, column_widths, line_count, narrowed, words_fit
from .pictures.drawing import draw

_TEXT_WIDTH = 174 / 25.4
_ROW_HEIGHT = 1.8
_MOST_COLUMNS = 3
_TABLE_POINTS = (8.0, 7.4, 6.9, 6.4)
_LINE = 0.165
_FIRST_PAGE_ROOM = 7.3
"""Inches for the picture, the table's rows and the lines of text on the first page."""
_FIRST_CHART = (1.5, 2.9)
_CHART_POINTS = 7.2


def render(report: Report, path: Path, progress: Progress) -> list[str]:
    charts = tuple(map(_narrowed, report.charts()))
    chart_faces = typefaces_for(charts, outlines_only=True)
    faces = typefaces_for(report, outlines_only=False)
    warnings = list(dict.fromkeys(faces.warnings + chart_faces.warnings))
    images = [f"chart-{number}.svg" for number in range(len(charts))]
    data = _data(rewritten(report, faces.spelled_out), iter(images))
    data |= {"warnings": warnings, "fonts": [face.family for face in faces.faces]}
    with tempfile.TemporaryDirectory() as root:
        if report.logo:
            Path(root, "logo.png").write_bytes(report.logo)
        for number, (chart, image) in enumerate(zip(charts, images, strict=True)):
            progress(number / (len(charts) + 1), "Drawing the PDF's figures")
            height = 0.6 + _ROW_HEIGHT * sum(chart.heights)
            size = (_TEXT_WIDTH, height if number else _first_chart_height(report))
            Path(root, image).write_bytes(draw(chart, chart_faces, size, _CHART_POINTS, "svg"))
        progress(len(charts) / (len(charts) + 1), "Setting the PDF")
        template = Path(__file__).with_name("report.typ").read_bytes()
        inputs = {"report": json.dumps(data)}
        compiler = typst.Compiler(template, root, installed(), sys_inputs=inputs)
        path.write_bytes(cast(bytes, compiler.compile(format="pdf")))
    return warnings


def _narrowed(chart: Chart) -> Chart:
    """Round plots need no more width than height, so they stay in their row."""
    if all(panel.shape == "polar" for panel in chart.panels):
        return replace(chart, heights=[0.85] * len(chart.heights))
    return chart.within(_MOST_COLUMNS)


def _first_chart_height(report: Report) -> float:
    """The picture gives way to the text, so that the three answers stay on one page."""
    summary, ems = report.summary, _TEXT_WIDTH * 72 / 9.3
    lines = 1.4 * line_count(summary.headline, 0.64 * ems) + 2 * line_count(
        report.title, 0.55 * ems
    )
    for topic in (*summary.answers, *summary.remarks):
        lines += 0.9 * line_count(topic.lead, 1.1 * ems) * bool(topic.lead)
        if isinstance(topic.body, Table):
            lines += 1.25 * len(topic.body.rows)
        elif isinstance(topic.body, Statements):
            lines += sum(line_count(item, ems - 1) + 0.15 for item in topic.body.items)
    room = _FIRST_PAGE_ROOM - _LINE * (lines + 3 * len(summary.remarks))
    return min(max(room, _FIRST_CHART[0]), _FIRST_CHART[1])


def _data(report: Report, images: Iterator[str]) -> dict[str, Any]:
    """images: the file of each chart, in the order of the pages."""

    def topics(given: Sequence[Topic]) -> list[dict[str, Any]]:
        return [_topic(topic, images) for topic in narrowed(given, _ems(_TABLE_POINTS[-1]))]

    summary = report.summary
    return {
        "title": report.title,
        "author": report.author,
        "byline": report.byline,
        "stamp": report.stamp,
        "logo": bool(report.logo),
        "summary": {
            "tone": summary.tone,
            "headline": summary.headline,
            "figures": [asdict(figure) for figure in summary.figures],
            "answers": topics(summary.answers),
            "remarks": topics(summary.remarks),
        },
        "sections": [
            {"title": section.title, "topics": topics(section.topics)}
            for section in report.sections
        ],
        "colours": COLOURS,
        "longest-word": LONGEST_WHOLE_WORD,
    }


def _topic(topic: Topic, images: Iterator[str]) -> dict[str, Any]:
    data: dict[str, Any] = {"title": topic.title, "message": topic.message, "lead": topic.lead}
    for body in filter(None, (topic.body, topic.table)):
        if isinstance(body, Chart):
            data["chart"] = next(images)
        elif isinstance(body, Table):
            fitting = (points for points in _TABLE_POINTS if words_fit(body, _ems(points)))
            points = next(fitting, _TABLE_POINTS[-1])
            widths = column_widths(body, _ems(points))
            data["table"] = asdict(body) | {"widths": widths, "points": points}
        else:
            data["statements"] = asdict(body)
    return data


def _ems(points: float) -> float:
    return _TEXT_WIDTH * 72 / points
