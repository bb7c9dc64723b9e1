"""Naming a faulty sensor: which change to a run's inputs makes them likely again?

A run's likelihood under the conditions' autoregressions, with the overall level left free, is set
against its likelihood after undoing each suspected fault. All of it follows from the Gram matrices
of a few chunks, so a suspicion costs no pass over the samples.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...numerics.autoregression import Autoregression, autoregression_of
from ...signals.arrays import Floats

Kind = Literal["inverted", "scaled", "swapped", "dead"]

# The least gain in log-likelihood a sample at which a fault is named. An unseen condition shifts
# the balance of the channels far more than their signs, so a scale needs more, a small one most.
_LEAST_GAIN: dict[Kind, float] = {"inverted": 0.1, "swapped": 0.1, "scaled": 0.6, "dead": 0.3}
_LEAST_GAIN_OF_SMALL_FACTOR = 1.5
_SMALL_FACTOR = 4.0
# Those gains hold up to this many inputs. More inputs gain more by chance, and far more by a fault.
_ONE_CORNER = 7
_SUSPICION_A_CHANNEL = 0.1
_EXPONENTS = np.arange(-88, 89) / 8
_FACTORS = np.r_[
    2 ** _EXPONENTS[np.abs(_EXPONENTS) >= 0.5], -(2 ** _EXPONENTS[np.abs(_EXPONENTS) >= 2])
]
_MOST_NOISE_CORRELATION = 0.7
_MOST_FAULTS = 3
_TIE = 0.02
_CHANCE = 2.0
# In a run far from every offline condition some change will help by chance. So a fault explains a
# run only if little misfit is left (a channel), or if its gain is large beside what is left.
_FAMILIAR_MISFIT = 0.3
_DECISIVE = 0.7
# Of two channels, one too large and the other too small are the same; the usual level decides.
_LEVEL_WEIGHT = 0.02


@dataclass(frozen=True)
class Fault:
    """channels: indices. factor: how many times too large they read.

    gain: in log-likelihood a sample, of undoing the fault.
    rival: another fault that explains the run as well.
    explains: undoing it makes the run familiar; otherwise it is a mere suspicion.
    """

    kind: Kind
    channels: tuple[int, ...]
    gain: float
    factor: float = 1.0
    rival: "Fault | None" = None
    explains: bool = False


@dataclass(frozen=True, eq=False)
class Chunk:
    """gram: (channels, taps, channels, taps), summed over `rows` samples of a run."""

    gram: Floats
    rows: int

    @classmethod
    def of(cls, lagged: Floats) -> "Chunk":
        """lagged: (rows, channels, taps)."""
        flat = lagged.reshape(len(lagged), -1)
        return cls((flat.T @ flat).reshape(lagged.shape[1:] * 2), len(lagged))


@dataclass(frozen=True, eq=False)
class Likelihood:
    """precision: (models, channels, taps, channels, taps), of a sample given its past."""

    precision: Floats
    log_gains: Floats

    @classmethod
    def of(cls, models: Sequence[Autoregression]) -> "Likelihood":
        precision = [np.tensordot(model.whitening, model.whitening, (0, 0)) for model in models]
        return cls(np.array(precision), np.array([model.log_gain for model in models]))

    def pairs(self, grams: Floats) -> Floats:
        """(chunks, models, channels, channels); its sum over the channels is the mean ‖e‖²."""
        return np.asarray(np.einsum("qaibj,waibj->wqab", self.precision, grams, optimize=True))

    def score(self, energy: Floats) -> Floats:
        """(...) from ‖e‖² as (..., chunks, models): the mean of each chunk's best model."""
        channels = self.precision.shape[1]
        level = np.log(np.maximum(energy / channels, np.finfo(float).tiny))
        scores = self.log_gains - channels / 2 * level - _LEVEL_WEIGHT * np.abs(level)
        return np.asarray(scores.max(axis=-1).mean(axis=-1))


@dataclass(frozen=True, eq=False)
class Suspicions:
    """without: a channel → the models of the others. groups: channels that share a unit."""

    whole: Likelihood
    without: Callable[[int], Likelihood]
    groups: Sequence[tuple[int, ...]]

    def faults(self, chunks: Sequence[Chunk]) -> list[Fault]:
        """The faults that best explain chunks of a run, each found after undoing those before."""
        grams = np.array([chunk.gram / chunk.rows for chunk in chunks])
        variances = np.diag(grams[:, :, 0, :, 0].mean(axis=0)) + np.finfo(np.float32).tiny
        # What the run's own autoregression achieves, and no offline model does, is its misfit.
        own = np.mean([autoregression_of(c.gram, c.rows, variances).log_gain for c in chunks])
        misfit = float(own - self.whole.score(self.whole.pairs(grams).sum(axis=(2, 3))))
        chance = _CHANCE / np.sqrt(sum(chunk.rows for chunk in chunks))
        faults: list[Fault] = []
        while len(faults) < _MOST_FAULTS:
            suspects = [
                s
                for s in self._suspects(grams)
                if s.gain >= _least_gain(s, len(variances)) + chance
            ]
            if not suspects:
                break
            best, *others = sorted(suspects, key=lambda suspect: -suspect.gain)
            rival = others[0] if others and best.gain - others[0].gain < _TIE else None
            misfit -= best.gain
            faults.append(replace(best, rival=rival, explains=best.gain > _DECISIVE * misfit))
            if best.kind == "dead" or rival:
                break
            grams = _undone(grams, best)
        if misfit < _FAMILIAR_MISFIT * len(variances):
            return [replace(fault, explains=True) for fault in faults]
        least = _SUSPICION_A_CHANNEL * (len(variances) - _ONE_CORNER)
        suspected = [fault for fault in faults[:1] if fault.gain > least]
        return list(itertools.takewhile(lambda fault: fault.explains, faults)) or suspected

    def _suspects(self, grams: Floats) -> list[Fault]:
        pairs = self.whole.pairs(grams)
        as_recorded = self.whole.score(pairs.sum(axis=(2, 3)))
        suspects = [*self._scales(pairs), *self._swaps(grams, pairs), *self._deaths(grams)]
        return [replace(suspect, gain=float(suspect.gain - as_recorded)) for suspect in suspects]

    def _scales(self, pairs: Floats) -> Iterator[Fault]:
        channels, energy = np.arange(pairs.shape[2]), pairs.sum(axis=(2, 3))
        for group in [*((channel,) for channel in channels.tolist()), *self.groups]:
            inside = np.isin(channels, group)
            rows = pairs[:, :, inside]
            own, mixed = (rows[..., columns].sum(axis=(2, 3)) for columns in (inside, ~inside))
            rest = energy - own - 2 * mixed
            if len(group) == 1:
                yield Fault(
                    "inverted", group, self.whole.score(own - 2 * mixed + rest).item(), -1.0
                )
            factors = _FACTORS if len(group) == 1 else _FACTORS[_FACTORS > 0]
            undo = 1 / factors[:, None, None]
            scores = self.whole.score(undo**2 * own + 2 * undo * mixed + rest)
            scores -= len(group) * np.log(np.abs(factors))
            yield Fault("scaled", group, float(scores.max()), float(factors[scores.argmax()]))

    def _swaps(self, grams: Floats, pairs: Floats) -> Iterator[Fault]:
        """A swap is I − vvᵀ with v = e_a − e_b, so it changes the energy by two small terms."""
        precision, energy = self.whole.precision, pairs.sum(axis=(2, 3))
        product = np.einsum("qaibj,wcibj->acwq", precision, grams, optimize=True)
        a, b = np.triu_indices(grams.shape[1], 1)
        linear = product[a, a] + product[b, b] - product[a, b] - product[b, a]
        of_models, of_chunks = (
            m[:, a, :, a] + m[:, b, :, b] - m[:, a, :, b] - m[:, b, :, a]
            for m in (precision, grams)
        )
        quadratic = np.einsum("pwij,pqij->pwq", of_chunks, of_models)
        scores = self.whole.score(energy - 2 * linear + quadratic)
        # Only the best two can be named, the second as the first one's rival.
        for best in np.argsort(-scores)[:2].tolist():
            yield Fault("swapped", (int(a[best]), int(b[best])), float(scores[best]))

    def _deaths(self, grams: Floats) -> Iterator[Fault]:
        """A dead sensor gives white noise, of any level, that has nothing to do with the others."""
        for channel in range(grams.shape[1]) if grams.shape[1] > 1 else ():
            power, *lagged = grams[:, channel, 0, channel].mean(axis=0)
            if np.abs(lagged).max(initial=0) < _MOST_NOISE_CORRELATION * power:
                others = self.without(channel)
                kept = np.delete(np.delete(grams, channel, axis=1), channel, axis=3)
                score = others.score(others.pairs(kept).sum(axis=(2, 3))) - np.log(power) / 2
                yield Fault("dead", (channel,), score.item())


def _least_gain(fault: Fault, channels: int) -> float:
    corners = max(channels / _ONE_CORNER, 1.0)
    if fault.kind == "scaled" and 1 / _SMALL_FACTOR < fault.factor < _SMALL_FACTOR:
        return _LEAST_GAIN_OF_SMALL_FACTOR * corners
    return _LEAST_GAIN[fault.kind] * math.sqrt(corners)


def _undone(grams: Floats, fault: Fault) -> Floats:
    order, scale = np.arange(grams.shape[1]), np.ones(grams.shape[1])
    if fault.kind == "swapped":
        order[list(fault.channels)] = fault.channels[::-1]
    else:
        scale[list(fault.channels)] /= fault.factor
    return np.asarray(grams[:, order][:, :, :, order] * np.outer(scale, scale)[:, None, :, None])
