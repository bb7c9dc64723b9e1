"""A small linear rig whose loads and errors are known, and reports on it."""

import io
import zipfile
from functools import cache, partial

import numpy as np
from pptx import Presentation
from pptx.util import Inches

from core import Run, fit
from core.formats import write_run
from core.reports.brief import Brief, Entry
from core.reports.describing import describe
from core.reports.document import Table
from core.reports.settings import ReportSettings
from core.reports.study import make_study
from core.workspace.storage.records import FitSettings

RATE = 64.0
NAMES = ("body", "wheel", "Fz", "My")
DETAILS = ("runs", "model", "spectra", "estimates", "durability", "limits", "repeat")
USES = "Which can be used for what?"


def rig_run(name, seed, *, gain=1.0, names=NAMES, measured=True, samples=1280):
    """The transducer reads `gain` times the load, so FIT is 100 · (1 − |1 − 1/gain|)."""
    random = np.random.default_rng(seed)
    body, wheel = (np.convolve(x, np.hanning(7), "same") for x in random.normal(size=(2, samples)))
    body, wheel = (x + 0.02 * random.normal(size=samples) for x in (body, wheel))
    body, wheel = body - body.mean(), wheel - wheel.mean()
    columns = [body, wheel, 4 + gain * (2 * body + wheel), body - 3 * wheel]
    kept = 4 if measured else 2
    units = ("g", "g", "kN", "Nm")[:kept]
    return Run.from_array(np.transpose(columns[:kept]), names[:kept], RATE, units, name=name)


@cache
def rig_model(conditions=("smooth", "rough"), names=NAMES, loads=1):
    runs = [rig_run(name, seed, names=names) for seed, name in enumerate(conditions)]
    return fit(runs, names[2 : 2 + loads], names[:2], method="paper", order=3), runs


def rig_study(runs, fitted=None, compare=False, **more):
    model, offline = fitted or rig_model()
    entries = [
        Entry(run.name, partial(lambda run: run, run), model.estimate, lambda: {"a.rsp": "ab" * 32})
        for run in runs
    ]
    brief = Brief(model, "rig", "cd" * 32, entries, **{"offline": lambda: offline} | more)
    return make_study(brief, compare)


def rig_report(runs, fitted=None, **settings):
    return describe(rig_study(runs, fitted), ReportSettings(**settings))


def detailed_report(runs, fitted=None, **settings):
    """With the sections for a reader who checks the details."""
    return rig_report(runs, fitted, sections=DETAILS, **settings)


def topics(report):
    sections = (topic for section in report.sections for topic in section.topics)
    return {
        topic.title: topic
        for topic in (*report.summary.answers, *report.summary.remarks, *sections)
    }


def rows(report, title):
    """First cell → column title → text."""
    table = topics(report)[title].table or topics(report)[title].body
    assert isinstance(table, Table)
    texts = [[cell.text for cell in row] for row in table.rows]
    return {row[0]: dict(zip(table.header, row, strict=True)) for row in texts}


def steps(report):
    return " ".join(topics(report)["What should be done next?"].body.items)


def key_figures(report):
    return {figure.label: figure.value for figure in report.summary.figures}


def company_template(path):
    """A 4:3 .potx with a footer of its own, and a slide that nobody else may see."""
    deck = Presentation()
    deck.slides.add_slide(deck.slide_layouts[1]).shapes.title.text = "Secret plan"
    footer = next(
        p for p in deck.slide_layouts[5].placeholders if p.element.ph.get("type") == "ftr"
    )
    footer.text = "Confidential"
    deck.slide_master.placeholders[1].left = Inches(1.2)
    body = deck.slide_master.placeholders[1]
    body.top, body.width, body.height = Inches(1.8), Inches(8.3), Inches(4.9)
    deck.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as given, zipfile.ZipFile(path, "w") as written:
        for name in given.namelist():
            content = given.read(name).replace(b"presentation.main+xml", b"template.main+xml")
            written.writestr(name, content)
    return path


def add_runs(workspace, campaign, runs, folder):
    paths = [folder / f"{run.name}.csv" for run in runs]
    for run, path in zip(runs, paths, strict=True):
        write_run(run, path, "csv")
    return workspace.jobs.wait(workspace.uploads.add_files(campaign, paths).id).outputs


def add_rig_campaign(workspace, folder):
    """Two offline runs, the unseen runs "true" and "high", and the model that is returned."""
    campaign = workspace.campaigns.create("Rig").id
    offline = add_runs(workspace, campaign, rig_model()[1], folder)
    add_runs(workspace, campaign, [rig_run("true", 10), rig_run("high", 11, gain=1.25)], folder)
    settings = FitSettings(runs=tuple(offline), targets=("Fz",), method="paper", order=3)
    job = workspace.jobs.wait(workspace.models.fit(campaign, settings).id)
    return workspace.models.get(job.outputs[0])
