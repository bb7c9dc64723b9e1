"""What a verdict knows of the offline runs."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...signals.arrays import Floats
from ...signals.findings import Finding
from ..adaptation.noticing.witnesses import Witnesses
from ..offline.plan import Plan
from .monitor import Monitor
from .sight import Unseen


@dataclass(frozen=True, eq=False)
class Reference:
    """doubts: the fit's findings that put every estimate in doubt.

    load_rms, held_out_fit: (conditions, targets); the FIT is NaN where nothing was held out.
    """

    plan: Plan
    conditions: tuple[str, ...]
    doubts: tuple[Finding, ...]
    monitor: Monitor
    load_rms: Floats
    held_out_fit: Floats
    unseen: Mapping[str, Unseen]
    witnesses: Witnesses | None
