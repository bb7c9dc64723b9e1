from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import WheelforceError, fit, load_model
from core.estimation.adaptation.adapted import Correction, Translation
from tests.core.estimation.adaptation.vehicles import (
    FZ,
    adapted,
    changed,
    estimates,
    figures,
    inputs_only,
    lent,
    model,
    offline,
    online,
    ordinary,
    scales,
)

CASES = [
    ("laden", "scales"),
    ("laden", "inputs"),
    ("laden", "transducer"),
    ("firmer", "inputs"),
    ("firmer", "transducer"),
    ("worn", "inputs"),
]


@pytest.mark.parametrize(("state", "way"), CASES)
def test_adapting_wins_back_much_of_what_the_change_has_cost(state, way):
    usual = figures(model(), "base")[0].mean()
    before, (fits, ratios, means) = figures(model(), state)[0], figures(adapted(state, way), state)
    assert usual - fits.mean() < 0.6 * (usual - before.mean())
    assert np.mean((ratios > 0.8) & (ratios < 1.25)) >= 0.75
    assert np.abs(means).max() < 0.05


@pytest.mark.parametrize(("state", "way"), CASES)
def test_the_band_holds_about_nine_samples_in_ten_and_the_vehicle_is_known(state, way):
    made = estimates(adapted(state, way), state)
    inside = [
        (e.low[name] <= e.measured[name]) & (e.measured[name] <= e.high[name])
        for e in made
        for name in FZ
    ]
    assert 0.8 < np.mean(inside) < 0.98
    assert not adapted(state, way).change_over([e.verdict for e in made]).findings


def test_the_empty_vehicle_is_a_change_to_the_laden_model():
    laden = adapted("laden", "scales")
    change = laden.change_over([laden.estimate(run).verdict for run in ordinary("base")])
    assert change.diagnosis.mass == pytest.approx(1 / 1.25, abs=0.05)


def test_adapting_to_the_same_vehicle_changes_next_to_nothing():
    same = model().adapt(ordinary("base"))
    assert same.settings["What changed"] == "nothing noticeable"
    assert figures(same, "base")[0] == pytest.approx(figures(model(), "base")[0], abs=1.0)


def test_the_record_holds_the_parent_and_before_against_after():
    child = adapted("firmer", "transducer")
    lineage = child.adaptation.lineage
    assert (lineage.parent, lineage.fingerprint) == ("Base", model().fingerprint)
    assert child.fingerprint != model().fingerprint
    assert lineage.runs == ("belgian_40",)
    assert "firmer" in lineage.changes[0]
    load, measured = lineage.loads["Fz_FL"], lent("firmer")["Fz_FL"].values
    assert load.measured.rms == pytest.approx(measured.std(), rel=0.03)
    assert load.before.fit < load.after.fit
    assert child.estimate(lent("firmer")).fitted_on
    assert not child.estimate(online("firmer")[0]).fitted_on


def test_a_payload_that_was_not_weighed_is_said_to_be_a_guess():
    assert "scales" in adapted("laden", "inputs").adaptation.lineage.caveats[0]
    assert not adapted("laden", "scales").adaptation.lineage.caveats
    assert adapted("laden", "scales").static == pytest.approx(scales("laden"))


def test_measured_loads_are_left_alone_on_request():
    blind = model().adapt(online("firmer"), transducer=False)
    assert blind.fingerprint == adapted("firmer", "inputs").fingerprint


def test_a_transducer_on_one_wheel_serves_that_wheel():
    run = lent("firmer")
    one = replace(run, channels=(*inputs_only(run).channels, run["Fz_FL"]))
    child = model().adapt([one])
    assert [name for name, load in child.adaptation.lineage.loads.items() if load.measured] == [
        "Fz_FL"
    ]
    assert figures(child, "firmer")[0].mean() > figures(model(), "firmer")[0].mean()


def test_an_adapted_model_is_adapted_again():
    back = adapted("laden", "scales").adapt(ordinary("base"), dict(model().static))
    fits, _, means = figures(back, "base")
    assert fits.mean() > figures(model(), "base")[0].mean() - 2
    assert np.abs(means).max() < 0.05


def test_its_file_gives_the_same_loads_and_record(tmp_path):
    child, run = adapted("laden", "transducer"), online("laden")[0]
    child.save(tmp_path / "laden.wfm")
    again = load_model(tmp_path / "laden.wfm")
    assert again.adaptation.lineage == child.adaptation.lineage
    first, second = child.estimate(run), again.estimate(run)
    np.testing.assert_array_equal(first.high["Fz_RR"], second.high["Fz_RR"])
    assert first.verdict == second.verdict


def test_its_stream_equals_its_estimate():
    child, run = adapted("laden", "transducer"), online("laden")[0]
    samples = np.column_stack([run[name].values for name in child.inputs])
    zeros = dict(zip(child.inputs, samples.mean(axis=0).tolist(), strict=True))
    whole, stream = child.estimate(run, offsets=zeros), child.stream(zeros)
    outputs = [*map(stream.push, np.array_split(samples, 23)), stream.finish()]
    for part in ("values", "high"):
        streamed = np.concatenate([getattr(each, part)["Fz_RL"] for each in outputs])
        np.testing.assert_allclose(streamed, getattr(whole, part)["Fz_RL"], atol=1e-3)


def test_the_correction_adds_no_false_peak_at_the_ends_or_beside_a_gap():
    def with_gap(values):
        return np.where((np.arange(len(values)) // 600) == 4, np.nan, values)

    child, run = adapted("firmer", "inputs"), online("firmer")[0]
    estimate = child.estimate(changed(run, ["Travel_FL"], with_gap))
    error = np.abs(estimate.values["Fz_FL"] - run["Fz_FL"].values)
    assert np.isnan(error[2400:3000]).all()
    assert np.nanmax(error) < run["Fz_FL"].values.std()


@pytest.mark.parametrize(
    ("runs", "static", "words"),
    [
        (list, None, "needs a run"),
        (lambda: [ordinary("laden")[0].trim(0, 1)], None, "too little to adapt on"),
        (lambda: ordinary("laden"), {"Fz_FL": 4800.0}, "give it in kN"),
        (lambda: ordinary("laden"), {"Fz": 4.8}, 'no target "Fz"'),
        (lambda: [changed(lent("laden"), FZ[:1], np.negative)], None, "sign or unit"),
        (lambda: [changed(lent("base"), ["Travel_RR"], lambda v: 1.3 * v)], None, "Travel_RR"),
        (lambda: [changed(lent("base"), ["Hub_Z_FL"], np.zeros_like)], None, "not fit to adapt"),
    ],
)
def test_what_would_spoil_the_model_is_refused(runs, static, words):
    with pytest.raises(WheelforceError, match=words):
        model().adapt(runs(), static)


def test_a_model_without_witnesses_takes_the_scales_or_a_transducer():
    inputs = [name for name in model().inputs if name.endswith("FL")]
    paper = fit(offline(), "Fz_FL", inputs, method="paper", order=10)
    with pytest.raises(WheelforceError, match="static loads or a run with the transducer"):
        paper.adapt(ordinary("laden"))
    weighed = paper.adapt(ordinary("laden"), {"Fz_FL": scales("laden")["Fz_FL"]})
    assert "Only the static loads" in weighed.adaptation.lineage.caveats[0]
    assert np.abs(np.median(figures(weighed, "laden")[2])) < 0.03
    learnt = paper.adapt([lent("firmer")])
    assert figures(learnt, "firmer")[0].mean() > figures(paper, "firmer")[0].mean()


@given(st.integers(0, 1000))
def test_two_adaptations_in_one_do_what_they_do_in_turn(seed):
    random = np.random.default_rng(seed)
    loads, inputs, terms = (random.normal(size=(rows, 5)) for rows in (2, 3, 4))
    first, second = (
        Correction(*(random.normal(size=shape) for shape in ((2, 2), (2, 3), (2, 4), 2)))
        for _ in range(2)
    )
    between = loads + first.of(loads, inputs, terms)
    np.testing.assert_allclose(
        loads + first.then(second).of(loads, inputs, terms),
        between + second.of(between, inputs, terms),
    )
    one, other = (Translation(random.normal(size=(3, 3)), random.normal(size=3)) for _ in range(2))
    np.testing.assert_allclose(
        one.then(other).of_block(inputs), other.of_block(one.of_block(inputs))
    )
