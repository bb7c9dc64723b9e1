"""Fitting the adaptive estimator. Every choice is made per target, on the offline runs alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...numerics.threads import in_parallel
from ...progress import Progress, part, silent
from ...signals.arrays import Floats
from ...wording import duration_text, fit_text, listing
from ..offline.recording import Recording, Setup
from .band import fit_band, radii_at
from .basis import Lags
from .estimator import Adaptive, LoadModel
from .folds import Design
from .means import mean_products
from .offline import Offline
from .primary import Primary
from .regression import condition_weights, gain, importance, local_models
from .rehearsal import Rehearsal, rehearse
from .scheduling import Trial, try_setting, tune
from .screening import screen
from .selection import Choice, choose
from .sharpening import sharpened
from .terms import describe

_SCREENED = 0.25
_CHOSEN = 0.55


@dataclass(frozen=True, eq=False)
class _Fitted:
    load: LoadModel
    text: str
    held_out_fit: Floats


def fit_adaptive(
    recordings: Sequence[Recording], setup: Setup, progress: Progress = silent
) -> Adaptive:
    from threadpoolctl import threadpool_limits

    lags, fitted = Lags.of(setup.order, setup.rate), list[_Fitted]()
    # The matrices are small: a target on each core is faster than every core on each matrix.
    with threadpool_limits(1, "blas"):
        offline = Offline.of(recordings, setup, fade=lags.extent[0])
        designs = _choose_designs(offline, lags, progress)
        if any(choice.apart for _, choice in designs):
            offline = sharpened(offline)
        for each in in_parallel(lambda chosen: _fit_target(offline, *chosen), designs):
            fitted.append(each)
            part(progress, _CHOSEN, 1)(len(fitted) / len(designs), "Fitting the models")
    return Adaptive(
        carriers=offline.carriers,
        evidence=offline.evidence,
        loads=tuple(each.load for each in fitted),
        settings={
            f"Model of {name}": each.text for name, each in zip(setup.targets, fitted, strict=True)
        },
        held_out_fit=np.array([each.held_out_fit for each in fitted]),
    )


def _choose_designs(
    offline: Offline, lags: Lags, progress: Progress
) -> list[tuple[Design, Choice]]:
    """For each target, its columns and the choice that they come from."""
    screening = screen(offline, lags, part(progress, 0, _SCREENED))
    offers = [screening.offer_for(target) for target in range(len(offline.setup.targets))]
    designs = []
    for target, choice in enumerate(in_parallel(choose, offers)):
        designs.append((offline.design(*screening.chosen(choice), [target]), choice))
        part(progress, _SCREENED, _CHOSEN)(len(designs) / len(offers), "Choosing terms")
    return designs


def _fit_target(offline: Offline, design: Design, choice: Choice) -> _Fitted:
    (target,), ridge = design.targets, choice.ridge
    grams, cells = mean_products(offline, design, ridge)
    likeness, rms = offline.likeness(), offline.target_rms[target]
    weights, group_weights = (condition_weights(g, ridge) for g in (grams, cells.mean(axis=1)))
    trial = tune(cells, group_weights, likeness, ridge)
    primary = linear = Primary(
        tuple(design.terms), design.columns, local_models(grams, weights, *trial.setting) * rms
    )
    if design.terms:
        is_linear = design.columns[:, 0] < len(offline.setup.inputs)
        kept = np.flatnonzero(np.r_[True, is_linear, True])
        grams, cells = (each.take(kept, -1).take(kept, -2) for each in (grams, cells))
        models = local_models(grams, weights, *trial.setting)
        linear = Primary((), design.columns[is_linear], models * rms)
        # Terms were chosen for one pooled model. They may only have told the conditions apart.
        plain = try_setting(cells, group_weights, likeness, trial.setting)
        if gain(plain.errors, trial.errors, importance(cells)) <= 0:
            primary, trial = linear, plain
    radii = radii_at(offline.setup.rate)
    rehearsal = rehearse(offline, target, primary, trial, radii)
    # One plant's error under the models of others says nothing of the band that it needs.
    unseen = [] if choice.apart else rehearsal.unseen
    return _Fitted(
        LoadModel(primary, linear, fit_band(rehearsal.seen, unseen, radii, len(grams))),
        _in_words(offline.setup, primary, trial, rehearsal, choice.apart),
        rehearsal.seen_fit,
    )


def _in_words(
    setup: Setup, primary: Primary, trial: Trial, rehearsal: Rehearsal, apart: bool
) -> str:
    terms = describe(primary.terms, setup.inputs)
    lead, memory = (duration_text(samples / setup.rate) for samples in primary.extent)
    phrases = [
        f"terms: {listing(terms, most=len(terms))}" if terms else "linear",
        f"lead {lead}, memory {memory}",
        f"ridge {trial.setting.ridge:g}",
    ]
    if len(setup.conditions) > 1:
        phrases.append(f"shrinkage {trial.setting.shrinkage:g}")
    if apart:
        phrases.append("the conditions behave as different plants")
    for fits, held_out in ((rehearsal.seen_fit, "parts"), (rehearsal.unseen_fit, "conditions")):
        if np.isfinite(fits).any():
            median = float(np.nanmedian(fits))
            phrases.append(f"median FIT {fit_text(median)} on held-out {held_out}")
    return "; ".join(phrases)
