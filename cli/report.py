"""`wheelforce report`: runs and a model in, a report for a design team out."""

from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import (
    ModelFile,
    Offsets,
    Reading,
    RunPaths,
    Sensors,
    Static,
    Window,
    flag,
    numbers,
)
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
    template: Annotated[
        Path | None, flag("--template", "FILE", "Your own .potx or .pptx for the slides.")
    ] = None
    sections: Annotated[
        list[str] | None,
        flag(
            "--section",
            "NAME",
            f"A section to follow the first page; repeat for more: {', '.join(SECTIONS)}, "
            f"default, all or none. Default: {', '.join(DEFAULT_SECTIONS)}.",
        ),
    ] = None
    appendix: Annotated[
        bool, typer.Option("--appendix", help="Add tables of every run, and the files' hashes.")
    ] = False
    simulated: Annotated[
        bool, typer.Option("--simulated", help="Say on every page that the data is simulated.")
    ] = False

    def settings(self) -> ReportSettings:
        from core.reports.logo import read_logo
        from core.reports.template import read_template

        groups = {"all": tuple(SECTIONS), "none": (), "default": DEFAULT_SECTIONS}
        names = [name.lower() for name in self.sections or DEFAULT_SECTIONS]
        names += ["appendix"] * self.appendix
        sections = tuple(section for name in names for section in groups.get(name, (name,)))
        logo = read_logo(self.logo.read_bytes(), self.logo.name) if self.logo else None
        deck = self.template
        template = read_template(deck.read_bytes(), deck.name) if deck else None
        return ReportSettings(
            self.title, self.author, self.notes, sections, self.simulated, logo, template
        )


@dataclass(frozen=True)
class States:
    """The vehicles or load states that the runs belong to."""

    states: Annotated[
        list[str] | None,
        flag("--state", "NAME=RUN", "The state of the runs or folder that match. Default: Base."),
    ] = None
    state_models: Annotated[
        list[str] | None,
        flag("--state-model", "NAME=MODEL", "The model for a state's runs. Default: MODEL."),
    ] = None

    def patterns(self) -> list[tuple[str, str]]:
        return _pairs(self.states, "--state", "Laden=laden")

    def files(self) -> dict[str, Path]:
        pairs = _pairs(self.state_models, "--state-model", "Laden=laden.wfm")
        return {state: Path(file) for state, file in pairs}


def _pairs(texts: list[str] | None, option: str, example: str) -> list[tuple[str, str]]:
    pairs = []
    for text in texts or ():
        name, _, value = text.partition("=")
        if not name.strip() or not value:
            raise WheelforceError(f'{option} takes a form such as {example}, not "{text}".')
        pairs.append((name.strip(), value))
    return pairs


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
    mean_error: Annotated[
        float | None,
        flag("--mean-error", "PERCENT", "The error of the mean that passes. Default: 5."),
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
            help="A .html, .pdf, .pptx or .xlsx file to write; repeat for more.",
        ),
    ],
    contents: Contents,
    acceptance: Acceptance,
    states: States,
    sensors: Sensors,
    reading: Reading,
    window: Window = 1.0,
    static: Static = None,
    offsets: Offsets = None,
    repeats: Annotated[
        list[str] | None,
        flag(
            "--repeats",
            "RUN=N",
            "How often the test schedule drives the runs that match. Default: 1.",
        ),
    ] = None,
    cycles: Annotated[
        float, typer.Option(metavar="N", help="The cycles of the damage-equivalent load.")
    ] = 1e6,
) -> None:
    """Write a report for a design team, as HTML, PDF or PowerPoint, and its workbook.

    The first page says what the loads are, what each can be used for, and what to do next. The
    design loads and the evidence follow. The runs need no transducer.

    A bad file is listed, in the report too, and the rest go on.
    """
    from core.estimation.model_file import load_model
    from core.evaluation.comparison.contenders import source_runs
    from core.files import file_hash
    from core.fleet.designing import DesignSettings
    from core.fleet.sources import absolute, open_sources, protect_inputs
    from core.reports.brief import Brief, NamedModel
    from core.reports.describing import describe
    from core.reports.from_files import file_entries
    from core.reports.renderers import check_suffix, write_reports
    from core.reports.study import make_study
    from core.signals.preparation import Preparation

    for output in outputs:
        check_suffix(output)
        if output.is_dir():
            raise WheelforceError(f"{output} is a folder; give -o a file's name.")
    settings, model = contents.settings(), load_model(model_file)
    patterns, files = states.patterns(), states.files()
    models = {s: NamedModel(load_model(f), f.name, file_hash(f)) for s, f in files.items()}
    if window:
        model.window_samples(window)  # A bad window is refused once, not once for each run.
    at_rest = model.static_loads(numbers(static, "--static"))
    steps, times = sensors.preparation(model.plan.channels), numbers(repeats, "--repeats")
    estimating = DesignSettings(window, at_rest, steps, offsets=numbers(offsets, "--offset"))
    options, earlier = reading.options(), [absolute(output) for output in outputs]
    with open_sources(runs, options, ignore=earlier) as sources, progress_bar() as progress:
        given = [model_file, *files.values(), *filter(None, [contents.template])]
        protect_inputs(outputs, [*given, *(path for s in sources for path in s.paths)])
        brief = Brief(
            model=model,
            model_name=model_file.name,
            model_sha256=file_hash(model_file),
            entries=file_entries(model, sources, estimating, times, patterns, models),
            offline=partial(source_runs, model, options),
            limits=acceptance.limits(),
            cycles=cycles,
            preparation=steps or Preparation(),
            reading=options,
            offsets=estimating.offsets,
            state_models=models,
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
