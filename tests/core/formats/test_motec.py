import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import WheelforceError
from tests.core.formats.samples import messages, motec_bytes, read_or_refuse

COUNTS = np.arange(-100, 100, dtype="<i2")


def test_a_race_car_log(shared, read_bytes):
    run = read_bytes(next((shared / "measured/racecar").glob("*.ld")).read_bytes(), "renamed")
    assert (run.format, len(run.channels), run.duration, run.findings) == ("MoTeC", 18, 1331, ())
    assert {channel.rate for channel in run.channels} == {10, 20, 50, 100, 200}
    assert run.started == np.datetime64("2022-04-09T13:58:49").astype(int)
    force = run["Susp Force FL"]
    assert (force.unit, force.rate, force.values.min()) == ("kg", 100, pytest.approx(-78.3))


@given(
    stored=st.sampled_from(["<i2", "<i4"]),
    shift=st.integers(-300, 300),
    multiplier=st.integers(1, 50),
    divisor=st.integers(1, 50),
    places=st.integers(-2, 6),
)
def test_scales_as_described(tmp_path_factory, stored, shift, multiplier, divisor, places):
    scaling = {"shift": shift, "multiplier": multiplier, "divisor": divisor, "places": places}
    data = motec_bytes({"values": COUNTS.astype(stored), "unit": "°C", "rate": 20, **scaling})
    run = read_or_refuse(tmp_path_factory.getbasetemp() / "scaled.ld", data)
    expected = COUNTS * float(multiplier) / divisor / 10.0**places + shift
    np.testing.assert_allclose(run["c1"].values, expected, atol=1e-9)
    assert (run["c1"].unit, run["c1"].rate) == ("°C", 20)
    assert bool(messages(run, "scaling")) == (shift != 0 and multiplier != 1)


@pytest.mark.parametrize("stored", ["<f2", "<f4"])
def test_floating_point_samples_are_read_with_a_warning(read_bytes, stored):
    run = read_bytes(motec_bytes({"values": (COUNTS / 4).astype(stored)}))
    np.testing.assert_array_equal(run["c1"].values, COUNTS / 4)
    assert "floating-point" in messages(run, "scaling")[0]


@pytest.mark.parametrize("fault", [{"kind": 9}, {"divisor": 0}, {"rate": 0}, {"places": 999}])
def test_a_channel_that_cannot_be_read_is_named_and_the_others_kept(read_bytes, fault):
    run = read_bytes(motec_bytes({"values": COUNTS, **fault}, {"values": COUNTS}))
    assert run.names == ("c2",)
    assert '"c1"' in messages(run, "skipped")[0]


def test_a_cut_log_keeps_what_it_has(read_bytes):
    run = read_bytes(motec_bytes({"values": COUNTS}, {"values": COUNTS})[:-100])
    np.testing.assert_array_equal(run["c2"].values, [*COUNTS[:150], *[np.nan] * 50])
    assert "350 of the 400" in messages(run, "cut short")[0]


@pytest.mark.parametrize(
    ("fault", "cause"), [({"following": 1762}, "circle"), ({"count": 201}, "overlap")]
)
def test_a_damaged_record_is_refused(read_bytes, fault, cause):
    with pytest.raises(WheelforceError, match=cause):
        read_bytes(motec_bytes({"values": COUNTS, **fault}, {"values": COUNTS}))


@settings(max_examples=150)
@given(
    st.dictionaries(
        st.sampled_from(["following", "position", "count"]), st.integers(0, 2**32 - 1), max_size=1
    ),
    st.dictionaries(st.sampled_from(["kind", "width", "rate"]), st.integers(0, 9), max_size=1),
    st.dictionaries(
        st.sampled_from(["shift", "multiplier", "divisor", "places"]), st.integers(-(2**15), 32767)
    ),
)
def test_no_record_spoils_another_channel(tmp_path_factory, places, kinds, scaling):
    data = motec_bytes({"values": COUNTS}, {"values": COUNTS, **places, **kinds, **scaling})
    outcome = read_or_refuse(tmp_path_factory.getbasetemp() / "record.ld", data)
    if isinstance(outcome, WheelforceError):
        assert "cannot be read as" not in str(outcome)
    else:
        np.testing.assert_array_equal(outcome["c1"].values, COUNTS)
