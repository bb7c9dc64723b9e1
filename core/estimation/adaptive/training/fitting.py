"""From the offline recordings to the estimator, step by step."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....numerics.threads import one_core_each
from ....progress import Progress, part, silent
from ....signals.arrays import Floats
from ....wording import duration_text, fit_text, listing
from ...levels.fitting import fit_levels, without_drift
from ...offline.recording import Recording, Setup
from ..basis import Lags
from ..estimator import Adaptive
from ..regressors import Regressors
from ..terms import Term, describe
from .candidates import fit_carriers, rms_of
from .choice import Choice, choose
from .coverage import fit_band, widths_at
from .offline import Offline
from .products import Products
from .rehearsal import Rehearsal, rehearse
from .scheduling import final_models, schedule
from .screening import screen
from .selection import offers_of
from .sharpening import sharpened

_SAMPLES_A_LAG = 16
_TERMS_NAMED = 8


@one_core_each()
def fit_adaptive(
    recordings: Sequence[Recording], setup: Setup, progress: Progress = silent
) -> Adaptive:
    progress(0.0, "Trying terms")
    levels, recordings = fit_levels(recordings, setup)
    carriers = fit_carriers(recordings, setup.rate)
    target_rms = rms_of([each.targets for each in recordings])
    longest = sum(each.inputs.shape[1] for each in recordings) // _SAMPLES_A_LAG
    lags = Lags.of(setup.order, setup.rate, len(setup.inputs), longest)
    screening = screen(recordings, carriers, lags, target_rms, setup.rate)
    recordings, doubts = without_drift(levels, recordings, screening.level_misses, target_rms)
    fine = tuple(range(len(setup.inputs))) if len(lags.fine) else ()
    offline = Offline.of(recordings, setup, carriers, target_rms)
    regressors = Regressors(carriers, lags, fine, screening.terms)
    products = Products.of(offline, regressors, part(progress, 0.3, 0.5))
    progress(0.5, "Choosing each load's terms")
    choice = choose(products, screening.rarities)
    products = choice.problem.products
    if choice.apart.any():
        products = replace(products, offline=sharpened(offline))
    progress(0.7, "Fitting the conditions")
    scheduled = schedule(choice, products.offline.likeness())
    weights, linear = map(products.in_units, final_models(choice, scheduled))
    progress(0.85, "Fitting the band")
    widths = widths_at(setup.rate)
    rehearsal = rehearse(products, scheduled.seen, choice.unseen, widths)
    band = fit_band(rehearsal.seen, rehearsal.unseen, choice.apart, doubts, widths, len(weights))
    return Adaptive(
        regressors=products.regressors,
        weights=weights,
        linear=linear[..., : products.regressors.ends[1]],
        evidence=products.offline.evidence,
        band=band,
        levels=levels,
        settings=_in_words(setup, choice, scheduled.shrinkages, rehearsal),
        held_out_fit=rehearsal.seen_fit,
    )


def _in_words(
    setup: Setup, choice: Choice, shrinkages: Floats, rehearsal: Rehearsal
) -> dict[str, str]:
    used = choice.problem.products.regressors
    firsts = dict(zip(offers_of(used)[1][:, 0].tolist(), used.terms, strict=True))
    lead, memory = (duration_text(samples / setup.rate) for samples in used.extent)
    settings = {"Filters": f"lead {lead}, memory {memory}; {used.ends[-1]} weights for each load"}
    for load, name in enumerate(setup.targets):
        terms: list[Term] = [firsts[c] for c in choice.picks[load].columns.tolist() if c in firsts]
        named = listing(describe(terms, setup.inputs), most=_TERMS_NAMED)
        phrases = [f"terms: {named}" if terms else "linear"]
        if len(setup.conditions) > 1:
            is_own = np.isfinite(shrinkages[load])
            phrases.append(
                f"shrinkage {shrinkages[load]:g}" if is_own else "alike in all conditions"
            )
        if choice.apart[load]:
            phrases.append("the conditions behave as different plants")
        for fits, kind in ((rehearsal.seen_fit, "parts"), (rehearsal.unseen_fit, "conditions")):
            if np.isfinite(fits[load]).any():
                median = fit_text(float(np.nanmedian(fits[load])))
                phrases.append(f"median FIT {median} on held-out {kind}")
        settings[f"Model of {name}"] = "; ".join(phrases)
    return settings
