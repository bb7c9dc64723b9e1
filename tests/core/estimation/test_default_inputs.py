import numpy as np
import pytest
from scipy.signal import lfilter

from core import Run, WheelforceError, fit, read_run
from core.estimation.offline.proposal import propose_inputs
from core.evaluation.scores import score

RATE = 200.0


def export(seed, spare=0, samples=8000):
    """All that a logger writes: three sensors that explain the load, and much else."""
    rng = np.random.default_rng(seed)
    time = np.arange(samples) / RATE

    def motion():
        return lfilter([1], [1, -1.6, 0.75], rng.normal(size=samples))

    def slow(hertz):
        return np.sin(2 * np.pi * hertz * time + rng.uniform(0, 6))

    hub, travel, gauge = motion(), motion(), motion()
    load = 400 + 5 * hub + 3 * np.roll(travel, 2) + 2 * gauge + 0.1 * rng.normal(size=samples)
    channels = {
        ("hub", "m/s²"): hub,
        ("travel", "mm"): 120 + travel,
        ("gauge", ""): gauge,
        ("load", "kg"): load,
        ("other wheel", "kg"): load + motion(),
        ("latitude", "deg"): 48.1 + 1e-3 * slow(0.02),
        ("altitude", "m"): 412 + slow(0.03),
        ("odometer", "km"): 0.014 * time,
        ("speed", "m/s"): 14 + 3 * slow(0.05) + 0.05 * rng.normal(size=samples),
        ("steering", "rad"): slow(0.4),
        ("pedal", "%"): 30 + motion(),
        ("alive", ""): np.arange(samples) % 16.0,
        ("gear", ""): np.round(3 + slow(0.1)),
        ("oil", "°C"): 90 + rng.normal(size=samples),
        ("battery", "V"): 13.8 + 0.01 * rng.normal(size=samples),
        **{(f"spare {index}", "g"): motion() for index in range(spare)},
    }
    names, units = zip(*channels, strict=True)
    return Run.from_array(np.transpose([*channels.values()]), names, RATE, units, name=f"r{seed}")


def test_only_channels_that_can_serve_are_inputs_and_the_rest_are_named():
    model = fit([export(1)], ["load"], method="paper", order=4)
    assert model.inputs == ("hub", "travel", "gauge")
    (note,) = (finding.message for finding in model.findings if finding.kind == "left out")
    assert '"other wheel" (measured loads' in note and '"oil" (temperatures)' in note
    assert '"altitude" and "odometer" (positions' in note and "--input" in note


def test_named_inputs_are_used_whatever_they_look_like():
    model = fit([export(1)], ["load"], ["hub", "speed", "gear"], method="paper", order=2)
    assert (model.inputs, model.plan.left_out) == (("hub", "speed", "gear"), {})


def test_too_many_inputs_are_thinned_to_those_that_help():
    model = fit([export(1, spare=70), export(2, spare=70)], ["load"], method="paper", order=8)
    assert model.inputs == ("hub", "travel", "gauge")
    assert "held-out" in model.plan.left_out["spare 7"]
    assert score(model.estimate(export(3)))["load"].fit > 98


def test_a_channel_that_some_run_lacks_is_left_out():
    model = fit([export(1, spare=1), export(2)], ["load"], method="paper", order=2)
    assert model.plan.left_out["spare 0"] == "not in every run"


def test_a_run_with_nothing_to_serve_says_what_it_has():
    run = export(1)
    with pytest.raises(WheelforceError, match=r'"oil" \(temperatures\).*--input'):
        fit([Run("run", (run["load"], run["oil"]))], ["load"])


@pytest.mark.parametrize(
    ("folder", "target", "count"),
    [("measured/thruster", "ch4", 3), ("measured/damper", "Force", 2), ("campaign", "WFT_Fz", 7)]
    + [(f"multibody/{vehicle}", "Fz_FL", 28) for vehicle in ("bus", "truck")],
)
def test_clean_files_keep_their_sensors(shared, folder, target, count):
    for path in (shared / folder / "offline").iterdir():
        assert len(propose_inputs(read_run(path), [target]).inputs) == count
