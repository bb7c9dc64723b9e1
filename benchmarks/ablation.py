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

WITHOUT = {
    "nothing": {},
    "nonlinear terms": {"training.selection._MOST_SETS": 0},
    "slow taps": {"basis._MEMORY_SECONDS": 0, "basis._LEAD_SECONDS": 0},
    "the handicap of rare terms": {"training.screening._RARITY": 0},
    "a model per condition": {"training.scheduling._LEAST_GAIN": np.inf},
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
