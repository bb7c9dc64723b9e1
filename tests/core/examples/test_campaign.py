from collections import Counter

import numpy as np
import pytest

from core import fit
from core.evaluation.scores import score
from core.examples.campaign import demo_runs, full_campaign
from core.examples.simulation import INPUTS, TARGETS
from core.examples.vehicle import Vehicle
from core.signals.checks.quality import check_run


@pytest.fixture(scope="module")
def demo():
    return demo_runs()


def test_the_demo_has_every_category_and_a_lap_that_the_posterior_follows(demo):
    offline = [example for example in demo if example.role == "offline"]
    assert {example.category for example in offline} == {"road", "event", "steering", "braking"}
    assert all(example.run.names == INPUTS + TARGETS for example in demo)
    model = fit([example.run for example in offline], ["WFT_Fz"], method="paper")
    (lap,) = (example for example in demo if example.role == "laps")
    estimate = model.estimate(lap.run)
    truth = [lap.condition_at(start + 0.5) for start in estimate.window_starts]
    right = [model.conditions[q] == name for q, name in zip(estimate.chosen, truth, strict=True)]
    assert np.mean(right) > 0.7
    assert score(estimate)["WFT_Fz"].fit > 60


def test_the_full_campaign_has_58_sound_conditions_on_another_vehicle_too():
    runs = full_campaign(seed=1, vehicle=Vehicle.varied(1))
    assert Counter(example.role for example in runs) == {"offline": 5, "online": 53, "laps": 2}
    assert len({example.run.name for example in runs}) == 60
    assert {example.run.duration for example in runs} == {40.0, 80.0}
    for example in runs:
        assert check_run(example.run) == (), example.run.name


def test_another_seed_gives_other_roads(demo):
    def loads(runs):
        return runs[0].run["WFT_Fz"].values

    assert abs(np.corrcoef(loads(demo_runs(seed=1)), loads(demo))[0, 1]) < 0.2
