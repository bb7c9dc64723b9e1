"""The work on one offline run. Its result is small, and is all that a fit needs of the run."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...errors import WheelforceError
from ...files import file_hash
from ...numerics.inputs import Inputs
from ...signals.arrays import Floats
from ...signals.findings import Finding
from ...signals.lining_up import line_up, recorded_channels
from ...signals.run import Run
from .clipping import without_clipping
from .digest import Digest, digest_of, evenly
from .plan import Plan

_PROBE_SAMPLES = 32
_EXCERPT_PIECES = 8
_PIECE_SECONDS = 10


@dataclass(frozen=True, eq=False)
class Source:
    """An offline run, as a model remembers it.

    probe: (channels, 32), evenly spread samples, by which the run is known again in any format.
    """

    name: str
    condition: str
    path: str
    sha256: str
    samples: int
    probe: Floats

    def matches(self, inputs: Inputs) -> bool:
        if abs(inputs.samples - self.samples) > 1:
            return False
        own = self.probe[: len(inputs.channels)]
        tolerance = 0.01 * np.abs(own).max(axis=1, keepdims=True)
        return bool(np.all(np.abs(_probe(inputs, self.samples) - own) <= tolerance))


@dataclass(frozen=True, eq=False)
class RunSummary:
    """label: what a message calls the run. plan: what it was summarised for.

    means: (channels,), in the order of `plan.channels`, like every array here.
    pieces: for `adaptive`, gap-free (channels, samples) arrays: the run, or an excerpt of it.
    """

    label: str
    plan: Plan
    source: Source
    digest: Digest
    means: Floats
    pieces: tuple[Floats, ...]
    has_gaps: bool
    findings: tuple[Finding, ...]

    def serves(self, plan: Plan) -> bool:
        """Whether a fit by that plan can use this summary in place of the run."""
        own = self.plan
        return (
            (own.rate, own.preparation) == (plan.rate, plan.preparation)
            and own.order >= plan.order
            and plan.units.items() <= own.units.items()
            # A gap in a channel that is no longer used would keep out sound rows.
            and (not self.has_gaps or plan.units == own.units)
            and (plan.method == "paper" or (own.method, own.excerpt) == (plan.method, plan.excerpt))
        )

    def labelled(self, name: str, condition: str) -> "RunSummary":
        return replace(self, source=replace(self.source, name=name, condition=condition))

    def narrowed(self, plan: Plan) -> "RunSummary":
        """The summary for a plan that this one serves."""
        kept = [self.plan.channels.index(name) for name in plan.channels]
        return replace(
            self,
            plan=plan,
            source=replace(self.source, probe=self.source.probe[kept]),
            digest=self.digest.narrowed(kept, plan.order),
            means=self.means[kept],
            pieces=tuple(piece[kept] for piece in self.pieces if plan.method == "adaptive"),
        )


def summarise_run(run: Run, plan: Plan) -> RunSummary:
    lined_up = line_up(run, plan.units, plan.rate, plan.preparation)
    recorded = recorded_channels(run, lined_up, plan.preparation)
    lined_up = without_clipping(lined_up, recorded, plan.targets)
    inputs = Inputs.of([lined_up[name].values for name in plan.channels])
    stretches = inputs.stretches(longer_than=plan.order)
    if not stretches:
        raise WheelforceError(
            f"{run.label} has no more than {plan.order} samples in a row, too few for order "
            f"{plan.order}; lower the order or leave the run out."
        )
    pieces = _excerpt(inputs, stretches, plan) if plan.method == "adaptive" else []
    return RunSummary(
        label=run.label,
        plan=plan,
        source=source_of(run, inputs),
        digest=digest_of(inputs, plan.order, plan.rate, plan.excerpt),
        means=inputs.offsets,
        pieces=tuple(inputs.block(start, stop, np.float32) for start, stop in pieces),
        has_gaps=bool(len(inputs.gaps)),
        findings=lined_up.findings,
    )


def source_of(run: Run, inputs: Inputs) -> Source:
    file = Path(run.path)
    on_disk = not run.sha256 and file.is_file()
    return Source(
        name=run.name,
        condition=run.condition or run.name,
        path=str(file.resolve()) if on_disk else run.path,
        sha256=file_hash(file) if on_disk else run.sha256,
        samples=inputs.samples,
        probe=_probe(inputs, inputs.samples),
    )


def _probe(inputs: Inputs, samples: int) -> Floats:
    places = np.linspace(0.05 * samples, 0.95 * samples, _PROBE_SAMPLES).astype(int)
    return np.concatenate([inputs.block(place, place + 1) for place in places], axis=1)


def _excerpt(inputs: Inputs, stretches: list[tuple[int, int]], plan: Plan) -> list[tuple[int, int]]:
    """Every stretch or, of a long run, evenly spread pieces and the one with the largest load."""
    if sum(stop - start for start, stop in stretches) <= plan.excerpt:
        return stretches
    settled = min(round(_PIECE_SECONDS * plan.rate), plan.excerpt // 2)
    size = max(plan.excerpt // _EXCERPT_PIECES, settled, 20 * (plan.order + 1))
    pieces = [
        (first, min(first + size, stop))
        for start, stop in stretches
        for first in range(start, stop - plan.order, size)
    ]
    targets = slice(len(plan.inputs), None)
    loads = Inputs(inputs.channels[targets], inputs.offsets[targets], inputs.gaps)
    peaks = np.array([np.abs(loads.block(*piece)).max(axis=1) for piece in pieces])
    largest = (peaks / np.maximum(peaks.mean(axis=0), np.finfo(float).tiny)).max(axis=1).argmax()
    kept = {*evenly(len(pieces), max(plan.excerpt // size - 1, 1)).tolist(), int(largest)}
    return [pieces[index] for index in sorted(kept)]
