import numpy as np
import pytest
from scipy import signal

from core.errors import WheelforceError
from core.signals.arrays import BLOCK
from core.signals.run import Channel
from core.signals.spectra import coherence, density_unit, noise_floor, psd, spectrogram

NOISE = np.random.default_rng(0).normal(size=(2, BLOCK + 1000))


def area(spectrum):
    return spectrum.density.sum() * spectrum.frequency[1]


def test_the_area_is_the_variance_of_two_sines():
    time = np.arange(100_000) / 10_000
    values = np.sin(2 * np.pi * 500 * time) + 10 * np.sin(2 * np.pi * 2000 * time)
    spectrum = psd(Channel("a", "m/s²", 10_000, values), 2.0)
    assert (area(spectrum), spectrum.unit) == (pytest.approx(50.5), "(m/s²)²/Hz")


@pytest.mark.parametrize("size", [512, 205])
def test_psd_and_coherence_agree_with_scipy(size):
    a, b = Channel("a", "g", 512, NOISE[0] + 4000), Channel("b", "g", 512, NOISE.sum(axis=0))
    spectrum = psd(a, 512 / size)
    np.testing.assert_allclose(
        [spectrum.frequency, spectrum.density], signal.welch(a.values, 512, nperseg=size), rtol=1e-7
    )
    np.testing.assert_allclose(
        coherence(a, b, 512 / size),
        signal.coherence(a.values, b.values, 512, nperseg=size),
        rtol=1e-7,
    )


def test_gaps_leave_the_level_as_it_is():
    values = NOISE[0, :50_000].copy()
    values[::10_000] = values[20_000:30_000] = np.nan
    assert area(psd(Channel("a", "g", 512, values))) == pytest.approx(1, rel=0.03)


def test_a_short_run_is_not_coherent_by_default():
    a, b = (Channel("a", "", 512, values[:512]) for values in NOISE)
    assert coherence(a, b, 0.1).values.mean() < 0.3


def test_coherence_across_rates():
    values = signal.resample_poly(NOISE[0, :20_000], 2, 1)
    result = coherence(Channel("a", "", 500, NOISE[0, :20_000]), Channel("b", "", 1000, values))
    assert result.frequency[-1] == 250 and result.values[:200].min() > 0.99


def test_the_noise_floor_is_found_below_a_signal():
    motion = signal.sosfilt(signal.butter(6, 20, fs=512, output="sos"), NOISE[1])
    floor = noise_floor(psd(Channel("a", "g", 512, motion + 0.01 * NOISE[0])))
    assert floor == pytest.approx(0.01**2 / 256, rel=0.1)


@pytest.mark.parametrize("values", [np.ones(1), np.full(100, np.nan)])
def test_a_channel_without_enough_samples_has_no_density(values):
    channel = Channel("a", "", 100, values)
    assert np.isnan(psd(channel).density).all()
    assert np.isnan(coherence(channel, channel).values).all()


def test_a_resolution_of_zero_is_refused():
    with pytest.raises(WheelforceError, match="above 0 Hz"):
        psd(Channel("a", "", 512, NOISE[0]), 0)


def test_the_square_of_a_moments_unit_covers_both_its_parts():
    assert [density_unit(unit) for unit in ("kN", "kNm")] == ["kN²/Hz", "(kNm)²/Hz"]


def test_a_spectrogram_follows_a_sweep_and_keeps_its_power():
    time = np.arange(60 * 512) / 512
    values = 2 * np.sin(2 * np.pi * (20 * time + time**2))
    values[(time > 30) & (time < 33)] = np.nan
    found = spectrogram(Channel("a", "g", 512, values), (10, 50), 2.0, columns=40)
    middles, known = found.time[:-1] + 0.5, np.isfinite(found.density[0])
    assert (found.unit, middles[~known].tolist()) == ("g²/Hz", [30.5, 31.5, 32.5])
    peaks = found.frequency[found.density[:, known].argmax(axis=0)]
    np.testing.assert_allclose(peaks, 20 + 2 * middles[known], atol=2)
    np.testing.assert_allclose(found.density[:, known].sum(axis=0) * 2.0, 2, rtol=0.01)


@pytest.mark.parametrize("place", range(3000, 4000, 97))
def test_a_spectrogram_misses_no_brief_event(place):
    values = np.zeros(20_000)
    values[place] = 1
    found = spectrogram(Channel("a", "g", 100, values), (0, 200), 1.0, columns=20)
    assert found.density[10:40].mean(axis=0).sum() == pytest.approx(2 / 100 / 1000, rel=0.45)
