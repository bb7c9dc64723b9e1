from dataclasses import replace

import numpy as np
import pytest
from scipy import constants, signal

from core import fit, read_run
from core.errors import WheelforceError
from core.evaluation.scores import fit_score
from core.signals.checks.quality import check_run
from core.signals.lining_up import apply_preparation, line_up, same_rate
from core.signals.preparation import Preparation
from core.signals.run import Channel, Run

WANTED = {"Acc_Z": "g", "Fz": "kN"}
AS_IS = Preparation()


def wave(time):
    return np.sin(2 * np.pi * 13.1 * time) + 0.5 * np.sin(2 * np.pi * 1.3 * time)


def channel(name, unit, rate=512, scale=1.0, seconds=10, start=0.0):
    return Channel(
        name, unit, rate, scale * wave(start + np.arange(round(seconds * rate)) / rate), start
    )


CLEAN = channel("Acc_Z", "g").values


def lined(*channels, preparation=AS_IS, **settings):
    return line_up(Run("lap", channels, path="lap.csv"), WANTED, 512, preparation, **settings)


def kinds(run):
    return [(finding.kind, finding.severity) for finding in run.findings]


def test_a_clean_run_is_not_copied():
    acc, force = channel("acc z", "G"), channel("FZ", "kN")
    run = lined(force, channel("other", "mm"), acc)
    assert (run.names, run.units, run.findings) == (("Acc_Z", "Fz"), ("g", "kN"), ())
    assert np.shares_memory(run["Acc_Z"].values, acc.values)


def test_units_and_mixed_rates_are_converted():
    run = lined(
        channel("Acc_Z", "m/s²", 2000, constants.g), channel("Fz", "lbf", 500, 1e3 / constants.lbf)
    )
    for result in run.channels:
        np.testing.assert_allclose(result.values, CLEAN, atol=0.01)
    assert kinds(run) == [("unit", "note")] * 2 + [("rate", "note")] * 2


def test_a_much_lower_rate_is_a_warning():
    run = lined(channel("Acc_Z", "g", 100), channel("Fz", "kN"))
    assert "all above 50 Hz is missing" in run.findings[0].message
    with pytest.raises(WheelforceError, match="unit of its time column"):
        lined(channel("Acc_Z", "g", 0.512), channel("Fz", "kN", 0.512))


def test_rates_that_differ_by_rounding_are_one():
    assert same_rate(1003.9686, 1004.0194) and same_rate(1024, 1 / 0.000977)
    assert not same_rate(1000, 1000.4) and not same_rate(500, 512)
    acc = channel("Acc_Z", "g", 512.02)
    np.testing.assert_array_equal(lined(acc, optional=["Fz"])["Acc_Z"].values, acc.values)


def test_a_blank_unit_is_reported_and_can_be_set():
    channels = channel("Acc_Z", "", scale=constants.g), channel("Fz", "kN")
    assert kinds(lined(*channels)) == [("unit", "warning")]
    run = lined(*channels, preparation=Preparation(units={"acc z": "m/s2"}))
    np.testing.assert_allclose(run["Acc_Z"].values, CLEAN)


def test_a_clashing_unit_is_refused_unless_the_channel_is_optional():
    channels = channel("Acc_Z", "g"), channel("Fz", "mm")
    with pytest.raises(
        WheelforceError, match=r'lap\.csv has "Fz" in mm, which cannot be converted to kN'
    ):
        lined(*channels)
    run = lined(*channels, optional=["Fz"])
    assert (run.names, kinds(run)) == (("Acc_Z",), [("unit", "warning")])


def test_a_missing_or_empty_channel_is_refused():
    with pytest.raises(WheelforceError, match=r'no channel "Fz"\. Closest: "Fz_FL"'):
        lined(channel("Acc_Z", "g"), channel("Fz_FL", "kN"))
    with pytest.raises(WheelforceError, match='"Fz", only "Acc_Z" and "ch4"; name one of those'):
        lined(channel("Acc_Z", "g"), channel("ch4", "kN"))
    empty = channel("Acc_Z", "g"), channel("Fz", "kN", scale=np.nan)
    with pytest.raises(WheelforceError, match='no valid samples of "Fz"'):
        lined(*empty)
    assert lined(*empty, optional=["Fz"]).names == ("Acc_Z",)


def test_aliases_swap_and_scales_flip():
    swap = Preparation(aliases={"Acc_Z": "Fz", "fz": "Acc_Z"}, scales={"Fz": -2})
    channels = channel("Acc_Z", "kN", scale=3), channel("Fz", "g")
    for run in (lined(*channels, preparation=swap), apply_preparation(Run("lap", channels), swap)):
        np.testing.assert_allclose([run["Acc_Z"].values, run["Fz"].values], [CLEAN, -6 * CLEAN])


@pytest.mark.parametrize("spelling", ["Acc_Z", "acc z"])
def test_an_alias_displaces_the_channel_of_that_name(spelling):
    channels = channel("Acc_Z", "g", scale=7), channel("spare", "g"), channel("Fz", "kN")
    run = lined(*channels, preparation=Preparation(aliases={"spare": spelling}))
    np.testing.assert_array_equal(run["Acc_Z"].values, CLEAN)


def test_an_alias_chooses_between_two_spellings():
    channels = channel("acc z", "g", scale=7), channel("ACC_Z", "g"), channel("Fz", "kN")
    run = lined(*channels, preparation=Preparation(aliases={"ACC_Z": "Acc_Z"}))
    np.testing.assert_array_equal(run["Acc_Z"].values, CLEAN)


def test_a_given_unit_that_replaces_an_unknown_one_is_told():
    steps = Preparation(units={"Fz": "kN"})
    (finding,) = lined(channel("Acc_Z", "g"), channel("Fz", "t"), preparation=steps).findings
    assert '"t" by its file' in finding.message


def test_two_aliases_of_one_name_are_refused():
    both = Preparation(aliases={"a": "Fz", "b": "Fz"})
    with pytest.raises(WheelforceError, match='both "a" and "b"'):
        lined(channel("a", "kN"), channel("b", "kN"), preparation=both)


@pytest.mark.parametrize(
    ("band", "frequency", "size"), [((None, 4), 1.3, 0.5), ((4, 100), 13.1, 1)]
)
def test_a_band_keeps_phase_and_static_load(band, frequency, size):
    force = Channel("Fz", "kN", 512, 4 + CLEAN)
    values = lined(channel("Acc_Z", "g"), force, preparation=Preparation(band=band))["Fz"].values
    expected = 4 + size * np.sin(2 * np.pi * frequency * np.arange(5120) / 512)
    np.testing.assert_allclose(values[512:-512], expected[512:-512], atol=2e-3)


@pytest.mark.parametrize("band", [(50, 5), (None, 300), (-1, 50), (float("nan"), None)])
def test_an_impossible_band_is_refused(band):
    with pytest.raises(WheelforceError, match="within 0 to 256 Hz"):
        lined(channel("Acc_Z", "g"), channel("Fz", "kN"), preparation=Preparation(band=band))


def test_short_gaps_are_bridged_and_long_ones_stay_open():
    values = CLEAN.copy()
    values[[0, 700, 701]], values[900], values[2000:2500], values[3000:3100] = (
        np.nan,
        -9999,
        np.nan,
        0,
    )
    before, source = values.copy(), Channel("Acc_Z", "g", 512, values)
    run = lined(source, optional=["Fz"])
    result = run["Acc_Z"].values
    assert np.flatnonzero(np.isnan(result)).tolist() == [*range(2000, 2500), *range(3000, 3100)]
    np.testing.assert_allclose(result[1:2000], CLEAN[1:2000], atol=2e-3)
    np.testing.assert_array_equal(values, before)
    assert set(run.findings) == set(check_run(Run("lap", (source,))))


def test_channels_keep_their_place_in_time():
    run = lined(
        channel("Acc_Z", "g"), channel("Fz", "kN", 500, seconds=5, start=2.0007), optional=["Fz"]
    )
    force = run["Fz"].values
    assert len(force) == 5120 and np.isnan(force[:1024]).all() and np.isnan(force[3586:]).all()
    np.testing.assert_allclose(force[1030:3580], CLEAN[1030:3580], atol=0.01)
    shorter = lined(channel("Acc_Z", "g"), channel("Fz", "kN", seconds=5))
    assert (shorter.duration, kinds(shorter)) == (5, [("gap", "warning")])


@pytest.mark.parametrize("method", ["paper", "adaptive"])
def test_other_units_order_and_rate_give_the_same_estimate(shared, method):
    offline = [
        read_run(shared / f"campaign/offline/{name}.rsp") for name in ("belgian_40", "gravel_50")
    ]
    model, run = (
        fit(offline, ["WFT_Fz"], method=method),
        read_run(shared / "campaign/online/cobbles_40.rsp"),
    )
    clean = model.estimate(run).values["WFT_Fz"]
    others = {"g": ("m/s^2", constants.g), "mm": ("in", 1 / 25.4)}
    for up, down in ((2, 1), (125, 64), (125, 128)):
        channels = []
        for source in run.channels[6::-1]:
            unit, scale = others[source.unit]
            values = scale * signal.resample_poly(source.values, up, down, padtype="mean")
            channels.append(Channel(source.name.lower(), unit, 512 * up / down, values))
        other = model.estimate(replace(run, channels=tuple(channels))).values["WFT_Fz"]
        assert fit_score(clean, other, model.order) > 98
