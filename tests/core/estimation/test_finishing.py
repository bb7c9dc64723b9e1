"""The file is the load: what is shown of an estimate is what an independent reader finds in it."""

from dataclasses import replace

import numpy as np
import pytest
import rainflow

from core import Run, fit, read_run
from core.evaluation.durability.figures import assess_run
from core.evaluation.limits import Limits, grade
from core.evaluation.scores import score
from core.export import write_estimate
from tests.core.estimation.plant import RATE, as_run, lap, offline, samples

ORDER = 20


def damage(values):
    return sum(n * size**5 for size, n in rainflow.count_cycles(values[np.isfinite(values)]))


def smooth_run(seed, start=0):
    """A travel whose second difference is the load: any kink in it makes a large false peak."""
    rng = np.random.default_rng(seed)
    time = np.arange(start, 6000) / 512
    hertz, phases = rng.uniform(1, 15, (2, 40, 1))
    waves = np.sin(2 * np.pi * hertz * time + phases)
    travel, load = (waves / hertz**2).sum(axis=0), waves.sum(axis=0)
    travel += 1e-5 * rng.normal(size=len(time))
    return Run.from_array(np.c_[travel, load + 40], ["travel", "load"], 512.0, ["mm", "kN"])


@pytest.fixture(scope="module", params=["paper", "adaptive"])
def model(request):
    return fit([smooth_run(1)], ["load"], method=request.param, order=ORDER)


def with_gaps(run, size):
    travel = run["travel"].values.copy()
    for start in range(700, 5000, 700):
        travel[start : start + size] = np.nan
    return replace(run, channels=(replace(run["travel"], values=travel), run["load"]))


@pytest.mark.parametrize("gap", [0, 2, 12, 100])
@pytest.mark.parametrize("start", [0, 333])
def test_the_ends_and_gaps_add_no_cycle_and_no_peak(model, gap, start):
    run = smooth_run(2, start)
    load, truth = model.estimate(with_gaps(run, gap)).values["load"], run["load"].values
    assert np.isnan(load).any() == (gap == 100)
    assert np.nanmax(load) - np.nanmin(load) < 1.1 * np.ptp(truth)
    assert damage(load) < 1.2 * damage(truth)


def test_the_stream_starts_without_a_false_peak(model):
    run = smooth_run(2, 333)
    stream = model.stream({"travel": run["travel"].values.mean()})
    outputs = [stream.push(block[:, None]) for block in np.array_split(run["travel"].values, 99)]
    load = np.concatenate([output.values["load"] for output in (*outputs, stream.finish())])
    assert np.ptp(load) < 1.1 * np.ptp(run["load"].values)


@pytest.mark.parametrize("format", ["csv", "rsp", "rsp-float", "mat", "parquet"])
@pytest.mark.parametrize("gap", [0, 100])
def test_the_figures_are_those_of_the_file(model, tmp_path, format, gap):
    estimate = model.estimate(with_gaps(smooth_run(2, 333), gap))
    path, _ = write_estimate(estimate, tmp_path, "run", format)
    written, load = read_run(path)["load_est"].values, assess_run(estimate).loads["load"]
    for shown in load.estimated, load.score.estimated:
        assert shown.damage == pytest.approx(damage(written), rel=2e-3)
        assert shown.highest == pytest.approx(np.nanmax(written), rel=1e-4)
        assert shown.lowest == pytest.approx(np.nanmin(written), rel=1e-4)


def test_a_wrong_level_fails_on_the_mean_alone():
    model = fit(offline(), ["load"], method="paper", order=6)
    run = as_run(samples(0, seed=3) + np.array([[0], [0], [0], [100.0]]))
    level = run["load"].values[6:].mean()
    scored = score(model.estimate(run, static={"load": 0.92 * level}))["load"]
    assert scored.mean_error == pytest.approx(-8, abs=0.05)
    assert list(grade(scored, Limits()).failures) == ["mean error"]
    assert grade(scored, Limits(mean_error=10)).passed


def clipped(x, share=0.02):
    x = x.copy()
    x[3] = np.minimum(x[3], np.quantile(x[3], 1 - share))
    return x


def test_a_clipped_target_is_kept_out_of_the_fit_and_reported():
    x = samples(0, 9000, noise=0.001)
    sound, model = (fit([as_run(y)], ["load"], method="paper", order=4) for y in (x, clipped(x)))
    np.testing.assert_allclose(model.paper.primary, sound.paper.primary, atol=0.01)
    (finding,) = (f for f in model.findings if f.kind == "clipping")
    assert '"load" is clipped for 1.8 s' in finding.message


def test_a_clipped_target_is_kept_out_of_the_scores_and_reported():
    model, x = fit(offline(), ["load"], method="paper", order=6), lap()[:, :1000]
    estimate = model.estimate(as_run(clipped(x, 0.1)))
    assert np.isnan(estimate.measured["load"]).sum() == RATE
    assert score(estimate)["load"].fit > 99
    assert [f.kind for f in estimate.findings if f.channel == "load"] == ["clipping"]
    assert estimate.status == "ok"
