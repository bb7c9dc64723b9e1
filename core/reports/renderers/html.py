"""A report as one HTML file with interactive charts. Its content policy forbids every request."""

import base64
from pathlib import Path

import jinja2
from plotly.offline import get_plotlyjs

from ...charts.chart import Chart
from ...charts.plotly.figure import figure
from ...progress import Progress
from ..document import COLOURS, INK, Report, Table


def render(report: Report, path: Path, progress: Progress) -> list[str]:
    progress(0.0, "Writing the HTML report")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.tests["chart"] = lambda body: isinstance(body, Chart)
    environment.tests["table"] = lambda body: isinstance(body, Table)
    template = Path(__file__).with_name("report.html.jinja").read_text(encoding="utf-8")
    page = environment.from_string(template).render(
        report=report,
        logo=base64.b64encode(report.logo or b"").decode(),
        colours=COLOURS,
        figures=[figure(chart, ink=INK) for chart in report.charts()],
        plotly=get_plotlyjs(),
    )
    path.write_text(page, encoding="utf-8")
    return []
