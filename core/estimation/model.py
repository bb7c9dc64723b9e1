"""A fitted model, and how it is put to a run."""

import hashlib
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ..errors import WheelforceError
from ..numerics.filter_bank import Spectra
from ..numerics.inputs import Inputs
from ..progress import Progress, silent
from ..signals.arrays import Floats
from ..signals.findings import Finding
from ..signals.lining_up import line_up, recorded_channels
from ..signals.preparation import Preparation
from ..signals.run import Run, name_key
from ..wording import listing, percent, rate_text
from .adaptation.adapted import Adaptation, Adapted, Translation
from .adaptation.adapting import Parent, adapt
from .adaptation.noticing.change import Change, notice, with_change
from .adaptation.noticing.witnesses import Witnesses
from .adaptive.estimator import Adaptive
from .adaptive.released.estimator import PerLoad
from .estimate import Estimate, Verdict
from .finishing import finished, hold_start
from .levels.levelling import Levelling, levelled
from .levels.zeros import Levels
from .offline.calibration import Calibration
from .offline.clipping import without_clipping
from .offline.digest import Digest
from .offline.overlap import overlaps_offline
from .offline.plan import Plan
from .offline.recording import Estimator, Loads
from .offline.summary import Source
from .paper.diagnostics import AuxiliaryRank, Diagnostics, diagnose, half_fit
from .paper.family import PaperFamily, paper_of
from .storage.model_layout import MODEL_FILE
from .stream import Stream
from .trust.bridges import BRIDGED_KINDS, refill, straight_bridges
from .trust.late_loads import LATE
from .trust.odd_runs import ODD_RUN
from .trust.reference import Reference
from .trust.sight import Readiness, Unseen, readiness, unseen_loads
from .trust.verdict import judge

_RESPONSE_SAMPLES = 1024


@dataclass(frozen=True, eq=False)
class Model:
    """static: target → its load at rest or, without `levels`, its mean over the offline runs.

    offline: one digest for each condition.
    known_paper: None in an adaptive model, which makes its `paper` when it is compared with it.
    known_diagnostics: None until a fit or a model file has needed them.
    witnesses: None where the inputs cannot show a change of the vehicle.
    adaptation: None unless the model was made by `adapt`.
    """

    plan: Plan
    conditions: tuple[str, ...]
    static: Mapping[str, float]
    sources: tuple[Source, ...]
    findings: tuple[Finding, ...]
    offline: tuple[Digest, ...]
    paper_auxiliary: str
    known_paper: PaperFamily | None
    adaptive: Adaptive | PerLoad | None
    known_diagnostics: Diagnostics | None
    witnesses: Witnesses | None = None
    adaptation: Adaptation | None = None

    @property
    def method(self) -> str:
        return self.plan.method

    @property
    def order(self) -> int:
        return self.plan.order

    @property
    def rate(self) -> float:
        return self.plan.rate

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.plan.inputs

    @property
    def targets(self) -> tuple[str, ...]:
        return self.plan.targets

    @property
    def units(self) -> Mapping[str, str]:
        return self.plan.units

    @property
    def preparation(self) -> Preparation:
        return self.plan.preparation

    @property
    def levels(self) -> Levels | None:
        """None for a model that takes each run's means off: `paper`, and those of release 0.1.0."""
        return self.adaptive.levels if isinstance(self.adaptive, Adaptive) else None

    @property
    def auxiliary(self) -> str | None:
        """None where every input is evidence."""
        return self.paper_auxiliary if self.adaptive is None else self.plan.auxiliary

    @property
    def priors(self) -> dict[str, float]:
        return dict(
            zip(self.conditions, self.plan.priors_of(self.conditions).tolist(), strict=True)
        )

    @property
    def main_target(self) -> str:
        """The load that is most static beside its swing: of a wheel's six, the vertical force."""
        variances = np.mean([digest.variances for digest in self.offline], axis=0)
        statics = np.square(list(self.static.values()))
        return self.targets[int(np.argmax(statics / variances[len(self.inputs) :]))]

    @property
    def estimator(self) -> Estimator:
        fitted = self.adaptive or self.paper
        return Adapted(fitted, self.adaptation) if self.adaptation else fitted

    @property
    def fingerprint(self) -> str:
        """Eight digits that tell this model from others."""
        parts = [digest.sums.products for digest in self.offline]
        parts += [np.array(list(self.static.values()))]
        parts += [self.adaptation.correction.of_terms] if self.adaptation else []
        return hashlib.sha256(self.method.encode() + b"".join(map(bytes, parts))).hexdigest()[:8]

    @cached_property
    def paper(self) -> PaperFamily:
        """The paper's models of the same runs, with `paper_auxiliary` as their channel."""
        return self.known_paper or paper_of(
            self.plan, self.conditions, self.offline, self.paper_auxiliary
        )

    @cached_property
    def diagnostics(self) -> Diagnostics:
        return self.known_diagnostics or diagnose(self.plan, self.conditions, self.offline)

    @cached_property
    def half_fits(self) -> Floats:
        """`Diagnostics.held_out_fit`, without the cost of a ranking that nobody has asked for."""
        if self.known_diagnostics and self.known_diagnostics.held_out_fit is not None:
            return self.known_diagnostics.held_out_fit
        return np.array([half_fit(digest, self.plan) for digest in self.offline])

    @cached_property
    def reference(self) -> Reference:
        """What a verdict knows of the offline runs."""
        calibration = (
            self.adaptive.band.calibration if isinstance(self.adaptive, Adaptive) else None
        )
        calibration = calibration or Calibration.normal(len(self.targets))
        if self.adaptation:
            calibration = calibration.widened(self.adaptation.widening, self.adaptation.level_doubt)
        return Reference(
            plan=self.plan,
            conditions=self.conditions,
            offline=self.offline,
            doubts=self._doubts,
            static=np.array(list(self.static.values())),
            load_rms=self._load_rms,
            held_out_fit=self._held_out_fit,
            unseen=self.unseen_loads,
            calibration=calibration,
            linear_taps=self.estimator.linear_taps,
            witnesses=self.witnesses,
        )

    @cached_property
    def unseen_loads(self) -> dict[str, Unseen]:
        """The targets that these sensors cannot see, each with the sensor that would help."""
        return unseen_loads(self.plan, self.conditions, self._load_rms, self._held_out_fit)

    @property
    def readiness(self) -> Readiness:
        """The best verdict that this model can give a run, and why if that is not `ok`."""
        return readiness(self._doubts, self._held_out_fit)

    @property
    def _doubts(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.kind in (ODD_RUN, LATE))

    @property
    def _load_rms(self) -> Floats:
        return np.sqrt([digest.variances[len(self.inputs) :] for digest in self.offline])

    @property
    def _held_out_fit(self) -> Floats:
        return self.adaptive.held_out_fit.T if self.adaptive else self.half_fits

    @property
    def ranking(self) -> tuple[AuxiliaryRank, ...]:
        return self.diagnostics.ranking

    @property
    def held_out_fit(self) -> dict[str, dict[str, float]]:
        """Condition → target → FIT on samples of that condition that were held out; NaN if none.

        For `paper` those are the second halves. For `adaptive` each part in time is held out in
        turn, but the same parts have chosen its settings.
        """
        return {
            condition: dict(zip(self.targets, fits.tolist(), strict=True))
            for condition, fits in zip(self.conditions, self._held_out_fit, strict=True)
        }

    @property
    def settings(self) -> dict[str, str]:
        """Label → text: what it takes to fit this model again, and what the fit chose."""
        priors = ", ".join(f"{name} {percent(p)}" for name, p in self.priors.items())
        settings = {
            "Method": self.method,
            "Order": str(self.order),
            "Rate": rate_text(self.rate),
            "Auxiliary channel": self.auxiliary or "every input",
            "Priors": priors if len(set(self.priors.values())) > 1 else "equal",
            "Condition limit": "" if self.adaptive else f"{self.plan.condition_limit:g}",
            **self.preparation.described,
            **(self.adaptive.settings if self.adaptive else {}),
            **(self.adaptation.lineage.settings if self.adaptation else {}),
        }
        return {label: text for label, text in settings.items() if text}

    def as_paper(self) -> "Model":
        """The `paper` model of the same runs and settings."""
        plan = replace(self.plan, method="paper")
        static = np.array(list(self.static.values()))
        if self.levels:
            static = static - self.levels.static + self.levels.means
        means = dict(zip(self.targets, static.tolist(), strict=True))
        return replace(self, plan=plan, static=means, known_paper=self.paper, adaptive=None)

    def save(self, path: str | os.PathLike[str]) -> None:
        MODEL_FILE.write(Path(path), replace(self, known_diagnostics=self.diagnostics))

    def estimate(
        self,
        run: Run,
        window: float = 1.0,
        *,
        static: Mapping[str, float] | None = None,
        offsets: Mapping[str, float] | None = None,
        preparation: Preparation | None = None,
        progress: Progress = silent,
    ) -> Estimate:
        """The loads of a run, which need not have the targets.

        window: seconds for which a condition is chosen; 0 makes the run one window.
        static: target → its load at rest in this run, in place of the model's.
        offsets: input → its reading at rest in this run, in place of the zero that is found.
            A band with a low edge removes any offset, so they then have no effect.
        preparation: steps for this run, on top of those stored with the model.
        """
        loads_at_rest = self.static_loads(static)
        lined_up, inputs = self.lined_up(run, preparation)
        levelling = self.levelled(inputs, offsets, preparation, self._is_weighed(loads_at_rest))
        size = self.window_samples(window) if window else inputs.samples
        loads = self.estimator.estimate(levelling.inputs, size, progress)
        levelling.settle(loads.values)
        values, low, high = self.finished(loads, inputs, loads_at_rest)
        return Estimate(
            name=run.name,
            rate=self.rate,
            order=self.order,
            window=size,
            conditions=self.conditions,
            posterior=loads.posterior,
            values=values,
            low=low,
            high=high,
            measured={c.name: c.values for c in lined_up.channels if c.name in self.targets},
            units={name: self.units[name] for name in self.targets},
            static=loads_at_rest,
            fitted_on=self.was_fitted_on(lined_up, inputs),
            judge=lambda: with_change(
                judge(self.reference, run, preparation, lined_up, inputs, levelling, values, high),
                self.witnesses,
                self.plan,
                self.static,
            ),
        )

    def was_fitted_on(self, lined_up: Run, inputs: Inputs) -> bool:
        """Whether it has learnt from this run or, if the run can be scored, from a part of it."""
        learnt = self.sources + (self.adaptation.sources if self.adaptation else ())
        if any(source.matches(inputs) for source in learnt):
            return True
        return len(lined_up.channels) > len(self.inputs) and overlaps_offline(inputs, self.offline)

    def change_over(self, verdicts: Sequence[Verdict]) -> Change:
        """Whether the vehicle has changed, from the verdicts of runs that this model estimated.

        Several runs show a smaller change than one does; `Change.applied` grades them again.
        """
        return notice(self.witnesses, self.plan, self.static, verdicts)

    def adapt(
        self,
        runs: Iterable[Run] | Run,
        static: Mapping[str, float] | None = None,
        *,
        transducer: bool = True,
        parent_name: str = "",
        preparation: Preparation | None = None,
        progress: Progress = silent,
    ) -> "Model":
        """The model of the vehicle that drove those runs: laden, or with another suspension.

        static: target → its load at rest in that state, from the scales.
        transducer: learn from the targets of the runs that have them.
        parent_name: what the new model calls this one.
        """
        named = self._completed(static, dict.fromkeys(self.targets, math.nan), "target")
        variances = np.mean([digest.variances for digest in self.offline], axis=0)
        parent = Parent(
            name=parent_name,
            fingerprint=self.fingerprint,
            plan=self.plan,
            static=np.array(list(self.static.values())),
            rms=np.sqrt(variances),
            witnesses=self.witnesses,
            adaptation=self.adaptation,
            lined_up=lambda run: self.lined_up(run, preparation),
            findings=lambda run: self.estimate(run, preparation=preparation).findings,
            estimate=self._on_readings,
        )
        child = adapt(
            parent,
            [runs] if isinstance(runs, Run) else runs,
            np.array(list(named.values())),
            transducer,
            progress,
        )
        return replace(
            self,
            static=child.static,
            witnesses=child.witnesses,
            adaptation=child.adaptation,
        )

    def _on_readings(self, readings: Floats) -> tuple[Floats, Floats, Floats | None]:
        levelling = self.levelled(Inputs.of(readings))
        inputs = levelling.inputs
        loads = self.estimator.estimate(inputs, self.window_samples(1.0))
        levelling.settle(loads.values)
        return inputs.block(0, inputs.samples), loads.values, loads.half_width

    @property
    def _translation(self) -> Translation:
        none = Translation.none(len(self.inputs))
        return self.adaptation.translation if self.adaptation else none

    def single_estimates(
        self,
        run: Run,
        conditions: Sequence[str] | None = None,
        preparation: Preparation | None = None,
        *,
        static: Mapping[str, float] | None = None,
        offsets: Mapping[str, float] | None = None,
    ) -> dict[str, dict[str, Floats]]:
        """Condition → target → (samples,): each condition's model alone, with the static load."""
        _, inputs = self.lined_up(run, preparation)
        at_rest, singles = self.static_loads(static), {}
        levelling = self.levelled(inputs, offsets, preparation, self._is_weighed(at_rest))
        for condition in self.conditions if conditions is None else conditions:
            if condition not in self.conditions:
                raise WheelforceError(
                    f'The model has no condition "{condition}"; it has {listing(self.conditions)}.'
                )
            values = self.estimator.single(levelling.inputs, self.conditions.index(condition))
            levelling.settle(values)
            singles[condition] = self.finished(Loads(values, None, values), inputs, at_rest)[0]
        return singles

    def stream(
        self,
        offsets: Mapping[str, float] | None = None,
        *,
        tare: float = 1.0,
        window: float = 1.0,
        static: Mapping[str, float] | None = None,
    ) -> Stream:
        """An estimator for live data; see `Stream`.

        offsets: as for `estimate`. The others are found from the first `tare` seconds.
        """
        zeros, at_rest = self._zeros(offsets), self.static_loads(static)
        weighed = self._is_weighed(at_rest)

        def found(first: Inputs) -> Levelling:
            return self.levelled(self._translation.of_run(first), offsets, None, weighed)

        def judged(run: Run, tared: Mapping[str, float]) -> Verdict:
            # Zeros that were found are no user's word, and would hide what is to be said of them.
            known = offsets if self.levels else tared
            return self.estimate(run, window, static=static, offsets=known).verdict

        model = self.plan, len(self.conditions), self.estimator
        size = self.window_samples(window)
        return Stream(*model, zeros, tare, found, size, at_rest, self._translation, judged)

    def frequency_response(self, target: str) -> tuple[Floats, Spectra]:
        """Frequencies in Hz, and the linear part's response: (conditions, inputs, frequencies)."""
        taps = self.estimator.linear_taps()[:, self.targets.index(target)]
        size = max(_RESPONSE_SAMPLES, 2 * taps.shape[2])
        cycles, lead = np.fft.rfftfreq(size), self.adaptive.lead if self.adaptive else 0
        return cycles * self.rate, np.fft.rfft(taps, size) * np.exp(2j * np.pi * cycles * lead)

    def lined_up(self, run: Run, preparation: Preparation | None = None) -> tuple[Run, Inputs]:
        """The run in the model's channels, units and rate, and its inputs less their means.

        An adapted model's inputs are those that its parent's vehicle would give.
        """
        steps = self.preparation.then(preparation) if preparation else self.preparation
        lined_up = line_up(run, self.units, self.rate, steps, optional=self.targets)
        recorded = recorded_channels(run, lined_up, steps)
        lined_up = without_clipping(lined_up, recorded, self.targets)
        inputs = Inputs.of([lined_up[name].values for name in self.inputs])
        if any(finding.kind in BRIDGED_KINDS for finding in lined_up.findings):
            bridges = straight_bridges(recorded.channels, self.rate)[: len(self.inputs)]
            refill(inputs, bridges, self.reference.monitor.pooled)
        if not inputs.stretches(longer_than=self.order):
            raise WheelforceError(
                f"{run.label} has no more than {self.order} samples in a row, too few for a model "
                f"of order {self.order}; use a longer run."
            )
        return lined_up, self._translation.of_run(inputs) if self.adaptation else inputs

    def levelled(
        self,
        inputs: Inputs,
        offsets: Mapping[str, float] | None = None,
        preparation: Preparation | None = None,
        weighed: bool = False,
    ) -> Levelling:
        """The inputs of `lined_up`, from the zeros that the estimator counts from."""
        given = self._zeros(offsets)
        given = np.where(np.isnan(given), given, self._translation.of_zeros(given, inputs.offsets))
        high_passed = bool(self.preparation.then(preparation or Preparation()).band[0])
        return levelled(self.levels, self.plan, inputs, given, high_passed, weighed)

    def _is_weighed(self, at_rest: Mapping[str, float]) -> bool:
        return any(not math.isclose(at_rest[t], self.static[t]) for t in self.targets)

    def given_zeros(self, given: Mapping[str, float] | None) -> dict[str, float]:
        """The given readings at rest, under the model's own names for its inputs."""
        named = zip(self.inputs, self._zeros(given).tolist(), strict=True)
        return {name: value for name, value in named if not math.isnan(value)}

    def _zeros(self, given: Mapping[str, float] | None) -> Floats:
        """(inputs,), NaN where none is given."""
        named = self._completed(given, dict.fromkeys(self.inputs, math.nan), "input")
        return np.array(list(named.values()))

    def static_loads(self, given: Mapping[str, float] | None) -> dict[str, float]:
        """Every target's static load: the given one, or else the model's."""
        return self._completed(given, self.static, "target")

    def window_samples(self, window: float) -> int:
        if not 0 < window < math.inf:
            raise WheelforceError(f"The window must be a time in seconds, not {window:g}.")
        return max(round(window * self.rate), 1)

    def finished(
        self, loads: Loads, inputs: Inputs, static: Mapping[str, float]
    ) -> tuple[dict[str, Floats], ...]:
        """Values, low and high by target, as they leave the product. It reuses `loads`."""
        parts = finished(self.plan, loads, inputs, static)
        for part in parts:
            hold_start(part.values(), self.estimator.blind_start(self.order))
        return parts

    @staticmethod
    def _completed(
        given: Mapping[str, float] | None, defaults: Mapping[str, float], role: str
    ) -> dict[str, float]:
        names = {name_key(name): name for name in defaults} | {name: name for name in defaults}
        completed = dict(defaults)
        for name, value in (given or {}).items():
            known = names.get(name) or names.get(name_key(name))
            if known is None:
                raise WheelforceError(
                    f'The model has no {role} "{name}"; it has {listing(list(defaults), most=8)}.'
                )
            if not math.isfinite(value):
                raise WheelforceError(f'The value for "{name}" must be a number, not {value}.')
            completed[known] = float(value)
        return completed
