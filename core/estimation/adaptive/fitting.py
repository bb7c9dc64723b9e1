"""Fitting the adaptive estimator. Every choice is made per target, on the offline runs alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...progress import Progress, part, silent
from ...signals.arrays import Floats
from ...wording import duration_text, fit_text, listing
from ..recording import Recording, Setup
from .band import fit_band, radii_at
from .basis import Lags
from .estimator import Adaptive, LoadModel
from .folds import Design, Folds, to_means
from .offline import Offline
from .primary import Primary
from .regression import condition_weights, local_models, mean_square_error, solve
from .rehearsal import Rehearsal, rehearse
from .scheduling import Trial, tune
from .screening import screen
from .selection import choose
from .terms import describe

_MOST_ROWS = 300_000
_SCREENED = 0.25
_CHOSEN = 0.55


@dataclass(frozen=True, eq=False)
class _Fitted:
    load: LoadModel
    text: str
    held_out_fit: Floats
    fit_lost: Floats


def fit_adaptive(
    recordings: Sequence[Recording], setup: Setup, progress: Progress = silent
) -> Adaptive:
    lags = Lags.of(setup.order, setup.rate)
    offline = Offline.of(recordings, setup, fade=lags.extent[0])
    designs = _choose_designs(offline, lags, part(progress, 0, _CHOSEN))
    fitted = []
    for target, (design, ridge) in enumerate(designs):
        part(progress, _CHOSEN, 1)(target / len(designs), f"Fitting {setup.targets[target]}")
        fitted.append(_fit_target(offline, design, ridge))
    return Adaptive(
        carriers=offline.carriers,
        evidence=offline.evidence,
        loads=tuple(each.load for each in fitted),
        settings={
            f"Model of {name}": each.text for name, each in zip(setup.targets, fitted, strict=True)
        },
        held_out_fit=np.array([each.held_out_fit for each in fitted]),
        fit_lost=np.array([each.fit_lost for each in fitted]),
    )


def _choose_designs(offline: Offline, lags: Lags, progress: Progress) -> list[tuple[Design, float]]:
    """For each target, its columns and a first ridge."""
    screening = screen(offline, lags, part(progress, 0, _SCREENED / _CHOSEN))
    choosing, names = part(progress, _SCREENED / _CHOSEN, 1), offline.setup.targets
    designs = []
    for target, name in enumerate(names):
        choosing(target / len(names), f"Choosing terms for {name}")
        choice = choose(screening.offer(target))
        designs.append((offline.design(*screening.chosen(choice), [target]), choice.ridge))
    return designs


def _fit_target(offline: Offline, design: Design, ridge: float) -> _Fitted:
    (target,), inputs = design.targets, len(offline.setup.inputs)
    grams, cells = _mean_products(design, offline.folds)
    trial = tune(cells, ridge, offline.likeness())
    weights, rms = condition_weights(grams, trial.ridge), offline.target_rms[target]
    primary = Primary(
        tuple(design.terms),
        design.columns,
        local_models(grams, weights, trial.ridge, trial.shrinkage) * rms,
    )
    is_linear = design.columns[:, 0] < inputs
    kept = np.flatnonzero(np.r_[True, is_linear, True])
    linear = Primary(
        (),
        design.columns[is_linear],
        local_models(grams[:, kept][:, :, kept], weights, trial.ridge, trial.shrinkage) * rms,
    )
    radii = radii_at(offline.setup.rate)
    rehearsal = rehearse(offline, target, primary, trial, radii)
    return _Fitted(
        LoadModel(primary, linear, fit_band(rehearsal.seen, rehearsal.unseen, radii)),
        _in_words(offline.setup, primary, trial, rehearsal),
        rehearsal.seen_fit,
        _fit_lost(primary, trial, inputs),
    )


def _mean_products(design: Design, folds: Folds) -> tuple[Floats, Floats]:
    """By condition, (conditions, size, size), and by fold, (groups, parts, size, size)."""
    square, step = (design.size, design.size), folds.step(_MOST_ROWS)
    grams, cells = np.zeros((len(folds.groups), *square)), np.zeros((*folds.shape, *square))
    for piece in folds.pieces:
        products = np.zeros(square)
        design.add_products(piece, step, products)
        grams[piece.recording.condition] += products
        cells[folds.cell(piece)] += products
    return to_means(grams), to_means(cells)


def _fit_lost(primary: Primary, trial: Trial, inputs: int) -> Floats:
    """(inputs,): by how much the pooled model's mean held-out FIT falls without each input."""
    by_part = np.tensordot(trial.weights, trial.cells, 1)
    others, powers = by_part.sum(axis=0) - by_part, trial.cells[:, :, -1, -1].sum(axis=1)

    def mean_fit(left_out: int) -> float:
        uses = [input_ == left_out for input_ in range(inputs)]
        uses += [any(factor.input == left_out for factor in term) for term in primary.terms]
        kept = np.flatnonzero(np.r_[True, ~np.array(uses)[primary.columns[:, 0]], True])
        errors = np.zeros(len(powers))
        for held_out, gram in enumerate(others):
            weights = np.zeros(len(gram) - 1)
            weights[kept[:-1]] = solve(gram[np.ix_(kept, kept)], trial.ridge)
            errors += mean_square_error(trial.cells[:, held_out], weights)
        return float(100 * (1 - np.sqrt(errors / np.maximum(powers, errors * 1e-2))).mean())

    return mean_fit(-1) - np.array([mean_fit(input_) for input_ in range(inputs)])


def _in_words(setup: Setup, primary: Primary, trial: Trial, rehearsal: Rehearsal) -> str:
    terms = describe(primary.terms, setup.inputs)
    lead, memory = (duration_text(samples / setup.rate) for samples in primary.extent)
    phrases = [
        f"terms: {listing(terms, most=len(terms))}" if terms else "linear",
        f"lead {lead}, memory {memory}",
        f"ridge {trial.ridge:g}",
    ]
    if len(setup.conditions) > 1:
        phrases.append(f"shrinkage {trial.shrinkage:g}")
    for fits, held_out in ((rehearsal.seen_fit, "parts"), (rehearsal.unseen_fit, "conditions")):
        if np.isfinite(fits).any():
            phrases.append(f"median FIT {fit_text(np.nanmedian(fits))} on held-out {held_out}")
    return "; ".join(phrases)
