"""`wheelforce report`: runs and a model in, a report for a design team out."""

from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import ModelFile, Reading, RunPaths, Sensors, Static, Window, flag, numbers
from cli.output import list_failures, progress_bar, say, warn
from core.errors import WheelforceError
from core.progress import part
from core.reports.settings import DEFAULT_SECTIONS, DEFAULT_TITLE, SECTIONS, ReportSettings
from core.wording import count, listing

if TYPE_CHECKING:
    from core.evaluation.limits import Limits


@dataclass(frozen=True)
class Contents:
    """What the report says about itself, and which sections it has."""

    title: Annotated[str, typer.Option(metavar="TEXT", help="The title.")] = DEFAULT_TITLE
    author: Annotated[str, flag("--author", "TEXT", "The author.")] = ""
    notes: Annotated[str, flag("--notes", "TEXT", "Notes for the first page.")] = ""
    logo: Annotated[Path | None, flag("--logo", "IMAGE", "A PNG, JPEG or SVG file.")] = None
    sections: Annotated[
        list[str] | None,
        flag(
            "--section",
            "NAME",
            f"A section to follow the first page; repeat for more: {', '.join(SECTIONS)}, all or "
            "none. Default: all but comparison.",
        ),
    ] = None
    simulated: Annotated[
        bool, typer.Option("--simulated", help="Say on every page that the data is simulated.")
    ] = False

    def settings(self) -> ReportSettings:
        from core.reports.logo import read_logo

        groups = {"all": tuple(SECTIONS), "none": ()}
        names = [name.lower() for name in self.sections or DEFAULT_SECTIONS]
        sections = tuple(section for name in names for section in groups.get(name, (name,)))
        logo = read_logo(self.logo.read_bytes(), self.logo.name) if self.logo else None
        return ReportSettings(self.title, self.author, self.notes, sections, self.simulated, logo)


@dataclass(frozen=True)
class Acceptance:
    """The limits for pass or fail. None keeps a default."""

    slope: Annotated[
        float | None, flag("--slope", "K", "The slope of the pseudo-damage. Default: 5.")
    ] = None
    acceptable: Annotated[
        tuple[float, float] | None,
        flag("--acceptable", "LOW HIGH", "The damage ratios that pass. Default: 0.5 2."),
    ] = None
    good: Annotated[
        tuple[float, float] | None,
        flag("--good", "LOW HIGH", "The damage ratios that are good. Default: 0.8 1.25."),
    ] = None
    rms_error: Annotated[
        float | None, flag("--rms-error", "PERCENT", "The RMS error that passes. Default: 20.")
    ] = None
    peak_error: Annotated[
        float | None, flag("--peak-error", "PERCENT", "The peak error that passes. Default: 10.")
    ] = None

    def limits(self) -> "Limits":
        from core.evaluation.limits import Limits

        return Limits(**{name: value for name, value in asdict(self).items() if value is not None})


def report(
    model_file: ModelFile,
    runs: RunPaths,
    outputs: Annotated[
        list[Path],
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .html, .pdf or .pptx file to write; repeat for more.",
        ),
    ],
    contents: Contents,
    acceptance: Acceptance,
    sensors: Sensors,
    reading: Reading,
    window: Window = 1.0,
    static: Static = None,
    repeats: Annotated[
        list[str] | None,
        flag("--repeats", "RUN=N", "How often the test schedule drives a run. Default: once."),
    ] = None,
    cycles: Annotated[
        float, typer.Option(metavar="N", help="The cycles of the damage-equivalent load.")
    ] = 1e6,
) -> None:
    """Write a report on runs, as HTML, PDF or PowerPoint.

    The first page gives the verdict and the key figures. Of many runs, the worst and the best are
    shown in depth. Runs without a transducer get all that needs no measurement.

    A bad file is listed, in the report too, and the rest go on.
    """
    from core.estimation.model_file import load_model
    from core.evaluation.comparison.contenders import source_runs
    from core.files import file_hash
    from core.fleet.sources import absolute, open_sources, protect_inputs
    from core.reports.describing import describe
    from core.reports.from_files import file_entries
    from core.reports.renderers import check_suffix, write_reports
    from core.reports.study import Brief, make_study
    from core.signals.preparation import Preparation

    for output in outputs:
        check_suffix(output)
        if output.is_dir():
            raise WheelforceError(f"{output} is a folder; give -o a file's name.")
    settings, model = contents.settings(), load_model(model_file)
    if window:
        model.window_samples(window)  # A bad window is refused once, not once for each run.
    at_rest = model.static_loads(numbers(static, "--static"))
    steps, times = sensors.preparation(model.plan.channels), numbers(repeats, "--repeats")
    options, earlier = reading.options(), [absolute(output) for output in outputs]
    with open_sources(runs, options, ignore=earlier) as sources, progress_bar() as progress:
        protect_inputs(outputs, [model_file, *(path for s in sources for path in s.paths)])
        brief = Brief(
            model=model,
            model_name=model_file.name,
            model_sha256=file_hash(model_file),
            entries=file_entries(model, sources, window, at_rest, steps, times),
            offline=partial(source_runs, model, options),
            limits=acceptance.limits(),
            cycles=cycles,
            preparation=steps or Preparation(),
            reading=options,
        )
        study = make_study(brief, "comparison" in settings.sections, part(progress, 0.0, 0.5))
        document = describe(study, settings, part(progress, 0.5, 0.55))
        remarks = write_reports(document, outputs, part(progress, 0.55, 1.0))
    say(document.summary.headline)
    for remark in remarks:
        warn(remark)
    warn(f"Wrote {listing([str(output) for output in outputs])}.")
    list_failures(
        study.left_out, then=f"The report is without {count(len(study.left_out), 'run')}."
    )
