"""Finding a run whose transducer is late or early against its inputs, as after a wrong merge.

The measured loads are slid along what a model of other runs makes of the inputs. A model has small
lags of its own, so a shift counts only if it mends most of the mismatch, and at one lag alone.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ...signals.arrays import Floats, release
from ...signals.findings import Finding
from ..offline.digest import evenly
from ..offline.plan import Plan
from ..offline.summary import RunSummary
from .odd_runs import Linear

LATE = "late transducer"

_FURTHEST = 2.0
"""Seconds of lag to either side."""
_LEAST_LAG = 0.75
"""Samples."""
_LEAST_CORRELATION = 0.85
_MENDED = 0.4
"""The share of the mismatch that may be left after the shift."""
_RIVAL = 2.0
"""On a periodic road another lag leaves less than this many times the mismatch, and none tells."""
_MOST_LOADS, _MOST_WITNESSES, _SAMPLES, _PIECES_TRIED = 4, 5, 1 << 13, 16
_MAJORITY, _RIDGE = 0.75, 1e-3


def late_in_estimate(
    measured: Mapping[str, Floats],
    estimated: Mapping[str, Floats],
    held_out_fit: Mapping[str, float],
    rate: float,
) -> Iterator[Finding]:
    """held_out_fit: by target. The best known loads are asked, where they swing most."""
    targets = sorted(measured, key=lambda name: -held_out_fit[name])[:_MOST_LOADS]
    if not targets:
        return
    lead = estimated[targets[0]]
    starts = np.unique(np.linspace(0, max(len(lead) - _SAMPLES, 0), _PIECES_TRIED).astype(int))
    start = max(starts, key=lambda start: np.nan_to_num(lead[start : start + _SAMPLES]).std())
    release(lead)
    pairs = [
        [loads[name][start : start + _SAMPLES] for name in targets]
        for loads in (measured, estimated)
    ]
    if lag := _agreed(_lags(np.array(pairs[0], float), np.array(pairs[1], float), rate), least=1):
        message = (
            f"The transducer is {_in_words(lag, rate)} against the inputs, compared with the "
            "offline runs, so the scores are too low; merge this run's files again with the "
            "right offset."
        )
        yield Finding(LATE, message)


def late_runs(summaries: Sequence[RunSummary], plan: Plan) -> Iterator[Finding]:
    """Among offline runs. It takes two others that agree on the lag."""
    if len(summaries) < 3:
        return
    witnesses = [Linear.of(summaries[i], plan) for i in evenly(len(summaries), _MOST_WITNESSES)]
    with np.errstate(all="ignore"):
        known = np.nan_to_num([witness.under(witness)[0] for witness in witnesses]).mean(axis=0)
    loads = np.argsort(-known)[:_MOST_LOADS]
    lags = {one: lag for one in summaries if (lag := _run_lag(one, witnesses, loads))}
    sound = [witness for witness in witnesses if witness.summary not in lags]
    for summary, lag in lags.items():
        # A late run among the witnesses can make a sound one look late.
        if len(lags) > 1 and len(sound) > 1 and not _run_lag(summary, sound, loads):
            continue
        message = (
            f"The transducer of {summary.label} is {_in_words(lag, plan.rate)} against its "
            "inputs, compared with the other offline runs; merge that run's files again with "
            "the right offset, or fit without it."
        )
        yield Finding(LATE, message)


def _run_lag(
    summary: RunSummary, witnesses: Sequence[Linear], loads: NDArray[np.intp]
) -> float | None:
    plan, inputs = summary.plan, len(summary.plan.inputs)
    windows = _liveliest(summary.digest.windows, inputs + int(loads[0]))
    if not len(windows):
        return None
    taps = len(witnesses[0].taps) // inputs
    recent = windows[:, :inputs, plan.order - taps + 1 :]
    rows = np.lib.stride_tricks.sliding_window_view(recent, taps, axis=2)[..., ::-1]
    rows = rows.transpose(0, 2, 1, 3).reshape(-1, inputs * taps)
    measured = np.hstack(list(windows[:, inputs + loads, plan.order :]), dtype=np.float64)
    others = [witness for witness in witnesses if witness.summary is not summary]
    # Each model lacks one more run. If that one is the late one, this model clears the rest.
    pools = [_pooled([one for one in others if one is not left], loads) for left in others]
    votes = [_agreed(_lags(measured, (rows @ pool).T, plan.rate), least=1) for pool in pools]
    return None if 0 in votes else _agreed(votes, least=2)


def _pooled(witnesses: Sequence[Linear], loads: NDArray[np.intp]) -> Floats:
    """(parameters, loads): one model of these runs, in which a gentle one counts as a rough one."""
    equations = [witness.equations for witness in witnesses]
    shares = [1 / (one.energy[loads[0]] + 1e-300) for one in equations]
    matrix = sum(share * one.matrix for share, one in zip(shares, equations, strict=True))
    right = sum(share * one.right[:, loads] for share, one in zip(shares, equations, strict=True))
    powers = np.diagonal(matrix)
    return np.linalg.solve(matrix + np.diag(np.where(powers > 0, _RIDGE * powers, 1.0)), right)


def _liveliest(windows: Floats, channel: int) -> Floats:
    """The windows in a row, of about `_SAMPLES` samples, in which that channel swings most."""
    most = max(_SAMPLES // windows.shape[2], 1)
    if len(windows) <= most:
        return windows
    first = int(np.convolve(windows[:, channel].var(axis=1), np.ones(most), "valid").argmax())
    return windows[first : first + most]


def _lags(measured: Floats, estimated: Floats, rate: float) -> list[float | None]:
    """For each row: the samples by which the first is late; None where that cannot be told."""
    from scipy.fft import irfft, next_fast_len, rfft

    samples = measured.shape[1]
    reach = min(round(_FURTHEST * rate), samples // 4)
    lags, size = np.arange(-reach, reach + 1), next_fast_len(samples + reach, real=True)
    known = np.isfinite(measured + estimated)
    both = np.where(known, [measured, estimated], 0.0)
    both -= known * (both.sum(axis=2) / np.maximum(known.sum(axis=1), 1))[..., None]
    cross = irfft(rfft(both[0], size) * rfft(both[1], size).conj(), size)[:, lags]
    sums = np.cumsum(np.pad(both**2, ((0, 0), (0, 0), (1, 0))), axis=2)
    later, earlier = np.maximum(lags, 0), np.maximum(-lags, 0)
    own = sums[0][:, samples - earlier] - sums[0][:, later]
    other = sums[1][:, samples - later] - sums[1][:, earlier]
    return [_lag(curve) for curve in cross / np.sqrt(own * other + 1e-300)]


def _lag(curve: Floats) -> float | None:
    """curve: correlations, with lag 0 in the middle."""
    middle, best = len(curve) // 2, int(curve.argmax())
    if not 0 < best < len(curve) - 1:
        return None
    before, top, after = curve[best - 1 : best + 2]
    shift = (after - before) / (2 * (2 * top - before - after) + 1e-300)
    top = min(top + (after - before) * shift / 4, 1.0)
    mismatch = 1 - np.maximum(curve, 0) ** 2 + 1e-4
    left, lag = 1 - top**2 + 1e-4, float(best - middle + shift)
    if top < _LEAST_CORRELATION:
        return None
    if abs(lag) < _LEAST_LAG:
        return 0.0
    lobes = np.cumsum(curve < 0)
    if left > _MENDED * mismatch[middle]:
        return 0.0 if abs(lag) < 2 * _LEAST_LAG or left > 0.8 * mismatch[middle] else None
    return None if np.any(mismatch[lobes != lobes[best]] < _RIVAL * left) else lag


def _agreed(votes: Sequence[float | None], least: int) -> float | None:
    """The lag that most of those who can tell are near."""
    told = np.sort([vote for vote in votes if vote is not None])
    if not len(told):
        return None
    middle = told[len(told) // 2]
    near = told[(np.abs(told - middle) <= 1 + 0.25 * abs(middle)) & (told * middle > 0)]
    if len(near) >= max(least, _MAJORITY * len(told)):
        return float(np.median(near))
    return None if middle else 0.0


def _in_words(lag: float, rate: float) -> str:
    milliseconds = float(f"{1e3 * abs(lag) / rate:.2g}")
    return f"about {milliseconds:,g} ms {'late' if lag > 0 else 'early'}"
