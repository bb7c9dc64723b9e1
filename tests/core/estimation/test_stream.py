import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import Preparation, WheelforceError, fit
from tests.core.estimation.plant import as_run, lap, offline, samples

OFFSETS = {"a": 1.1, "b": 0.05, "c": -20.0}


@pytest.fixture(scope="module", params=["paper", "adaptive"])
def model(request):
    steps = Preparation(scales={"b": -2.0})
    return fit(offline(), ["load"], method=request.param, order=6, preparation=steps)


def streamed(stream, x, sizes):
    outputs, pushed = [], 0
    for block in np.split(x[:3].T, np.cumsum(sizes)):
        outputs.append(stream.push(block))
        pushed += len(block)
        assert outputs[-1].start + outputs[-1].samples == max(pushed - stream.delay, 0)
    return [*outputs, stream.finish()]


def assert_equal(outputs, batch, atol=1e-8):
    for part in "values", "low", "high":
        for target, expected in getattr(batch, part).items():
            values = np.concatenate([getattr(output, part)[target] for output in outputs])
            np.testing.assert_allclose(values, expected, atol=atol)
    expected = np.repeat(batch.posterior, batch.window, axis=0)[: batch.samples]
    np.testing.assert_allclose(np.vstack([o.posterior for o in outputs]), expected, atol=atol)


@settings(max_examples=12)
@given(sizes=st.lists(st.integers(0, 200), max_size=25), window=st.sampled_from([0.04, 0.37, 1, 3]))
def test_a_stream_equals_the_batch_at_a_fixed_delay(model, sizes, window):
    x = lap(777)
    outputs = streamed(model.stream(OFFSETS, window=window), x, sizes)
    assert_equal(outputs, model.estimate(as_run(x), window, offsets=OFFSETS))


@pytest.mark.parametrize("tare", [0.5, 8.0])
def test_a_tared_stream_equals_the_batch_with_those_offsets(model, tare):
    x = lap()
    stream = model.stream({"c": -20.0}, tare=tare)
    outputs = streamed(stream, x, [32] * 60)
    zero = model.levels.rest[0] if model.levels else x[0, : int(100 * tare)].mean()
    assert stream.offsets["a"] == pytest.approx(zero)
    assert stream.offsets["c"] == -20.0
    assert_equal(outputs, model.estimate(as_run(x), offsets=stream.offsets))


def test_an_input_that_is_blank_while_it_is_tared_is_refused(model):
    x = lap()
    x[2, :150] = np.nan
    with pytest.raises(WheelforceError, match='"c" has no valid sample to be tared by'):
        streamed(model.stream(), x, [32] * 60)
    assert np.isfinite(streamed(model.stream({"c": -20.0}), x, [32] * 60)[-1].values["load"]).all()


def test_a_stream_recovers_from_a_gap(model):
    x = lap()
    x[0, 500:700] = np.nan
    outputs = streamed(model.stream(OFFSETS), x, [32] * 60)
    assert_equal(outputs, model.estimate(as_run(x), offsets=OFFSETS))
    assert np.isfinite(outputs[-1].values["load"]).all()


@pytest.mark.parametrize("method", ["paper", "adaptive"])
@pytest.mark.parametrize("band", [(None, 20.0), (3.0, None), (3.0, 20.0)])
def test_a_band_limited_model_streams_with_the_filters_delay_on_top(method, band):
    model = fit(offline(), ["load"], method=method, order=6, preparation=Preparation(band=band))
    x = lap()
    stream = model.stream(OFFSETS)
    outputs = streamed(stream, x, [32] * 60)
    assert stream.delay >= 99 + 8 * 100 / (band[0] or band[1])
    batch = model.estimate(as_run(x), offsets=OFFSETS)
    # Past a low edge the batch takes off the mean that the run's two ends leave.
    assert_equal(outputs, batch, 5e-3 * batch.values["load"].std() if band[0] else 1e-6)


def test_a_wrong_block_and_a_finished_stream_are_refused(model):
    stream = model.stream()
    with pytest.raises(WheelforceError, match="samples × 3 inputs"):
        stream.push(np.zeros((3, 32)))
    assert stream.finish().samples == 0
    with pytest.raises(WheelforceError, match="finished"):
        stream.push(np.zeros((32, 3)))


def test_a_stream_gives_the_verdict_of_its_last_seconds(model):
    sound, flipped = samples(0, 2500, seed=8), samples(0, 2500, seed=9)
    flipped[1] *= -1
    stream = model.stream(OFFSETS)
    assert stream.verdict.status == "check"
    stream.push(sound[:3].T)
    assert stream.verdict == model.estimate(as_run(sound[:3, 500:]), offsets=OFFSETS).verdict
    assert (stream.verdict.loads["load"].status, stream.judged) == ("ok", (5, 25))
    for block in np.array_split(flipped[:3].T, 70):
        stream.push(block)
    assert stream.verdict.status == "unreliable"
    assert '"b" seems inverted' in stream.verdict.findings[0].message
