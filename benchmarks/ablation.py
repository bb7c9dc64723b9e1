"""What each part of the adaptive estimator contributes: the figures with that part switched off.

python benchmarks/ablation.py [FOLDER [TARGET]...]

The folder is as for accuracy.py; without one, the simulator makes its full campaign. The targets
are by default the channels in a force unit.
"""

import sys
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import numpy as np
from accuracy import Campaign, fits_of, from_folder, joined_fit, simulated

from cli.output import print_table
from core import fit
from core.signals.units import quantity
from core.wording import fit_text


def evenly(grams, ridge):
    return np.full(len(grams), 1 / len(grams))


WITHOUT = {
    "nothing": {},
    "nonlinear terms": {"selection._MOST_TERMS": 0},
    "slow taps": {"basis._SLOW_MEMORY_SECONDS": 0, "basis._SLOW_LEAD_SECONDS": 0},
    "jacking": {"candidates._LEAST_JACKING": np.inf},
    "the terms' means": {"means._real_means": lambda offline, *_: 0 * offline.setup.priors},
    "weights by error": {
        f"{module}.condition_weights": evenly for module in ("selection", "means", "fitting")
    },
    "a model per condition": {"scheduling._FIRST_SHRINKAGE": 1e6, "scheduling._SHRINKAGES": [1e6]},
    "shrinkage": {"scheduling._FIRST_SHRINKAGE": 0, "scheduling._SHRINKAGES": [0]},
    "tempering and fading": {"evidence._TEMPER": np.inf, "evidence._CROSSFADE_SECONDS": 0},
}


def main(campaign: Campaign, targets: list[str]) -> None:
    forces = targets or [
        c.name for c in campaign.offline[0].channels if quantity(c.unit) == "force"
    ]
    rows = []
    for part, changes in WITHOUT.items():
        with ExitStack() as stack:
            for name, value in changes.items():
                stack.enter_context(patch(f"core.estimation.adaptive.{name}", value))
            model = fit(campaign.offline, forces)
        online, laps = ([model.estimate(r) for r in rs] for rs in (campaign.online, campaign.laps))
        for force in forces:
            fits, on_laps = fits_of(online, force), joined_fit(laps, force) if laps else None
            figures = np.mean(fits), min(fits), joined_fit(online, force), on_laps
            rows.append([force, part, *map(fit_text, figures)])
    rows.sort(key=lambda row: row[0])
    print_table(["Load", "Without", "Mean FIT", "Worst", "Joined", "Laps"], rows)


if __name__ == "__main__":
    main(from_folder(Path(sys.argv[1])) if len(sys.argv) > 1 else simulated(0), sys.argv[2:])
