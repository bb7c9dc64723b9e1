"""A report as A4 pages, set by Typst. Text reaches it as data, so it is never read as markup."""

import json
import tempfile
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any, cast

import typst

from ...progress import Progress
from ..charts import Chart
from ..document import COLOURS, Report, Section, Summary, Table, Topic, rewritten
from .drawing import draw
from .fonts import installed, typefaces_for
from .measures import LONGEST_WHOLE_WORD, column_widths, narrowed

_TEXT_WIDTH = 174 / 25.4
_ROW_HEIGHT = 1.75
_MOST_COLUMNS = 3
_TABLE_POINTS = 8.0
_TABLE_EMS = _TEXT_WIDTH * 72 / _TABLE_POINTS
_CHART_POINTS = 7.5


def render(report: Report, path: Path, progress: Progress) -> list[str]:
    charts = tuple(chart.within(_MOST_COLUMNS) for chart in report.charts())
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
            size = (_TEXT_WIDTH, 0.6 + _ROW_HEIGHT * sum(chart.heights))
            Path(root, image).write_bytes(draw(chart, chart_faces, size, _CHART_POINTS, "svg"))
        progress(len(charts) / (len(charts) + 1), "Setting the PDF")
        template = Path(__file__).with_name("report.typ").read_bytes()
        inputs = {"report": json.dumps(data)}
        compiler = typst.Compiler(template, root, installed(), sys_inputs=inputs)
        path.write_bytes(cast(bytes, compiler.compile(format="pdf")))
    return warnings


def _data(report: Report, images: Iterator[str]) -> dict[str, Any]:
    """images: the file of each chart, in the order of the pages."""

    def topics(part: Summary | Section) -> list[dict[str, Any]]:
        return [_topic(topic, images) for topic in narrowed(part.topics, _TABLE_EMS)]

    return {
        "title": report.title,
        "author": report.author,
        "byline": report.byline,
        "stamp": report.stamp,
        "logo": bool(report.logo),
        "summary": asdict(report.summary) | {"topics": topics(report.summary)},
        "sections": [
            {"title": section.title, "topics": topics(section)} for section in report.sections
        ],
        "colours": COLOURS,
        "table-points": _TABLE_POINTS,
        "longest-word": LONGEST_WHOLE_WORD,
    }


def _topic(topic: Topic, images: Iterator[str]) -> dict[str, Any]:
    words, body = {"title": topic.title, "lead": topic.lead}, topic.body
    if isinstance(body, Chart):
        return words | {"chart": next(images)}
    if isinstance(body, Table):
        widths = column_widths(body, _TABLE_EMS)
        return words | {"table": asdict(body) | {"widths": widths}}
    return words | {"statements": asdict(body)}
