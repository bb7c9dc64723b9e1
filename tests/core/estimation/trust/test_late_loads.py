"""A late transducer, and cuts of one recording that overlap."""

from functools import cache

import numpy as np
import pytest

from core import Run, fit, read_run
from core.estimation.trust.late_loads import LATE
from core.formats import write_run
from tests.core.workspace.making import NAMES, RATE, UNITS, samples


def run(seed, late=0, length=2048):
    values = samples(seed, length)
    values[:, 3] = np.roll(values[:, 3], late)
    return Run.from_array(values, NAMES, RATE, UNITS, name=f"run{seed}")


def fitted(runs):
    return fit(runs, "Fz", auxiliary="Ax", method="paper", order=4)


@cache
def sound():
    return fitted([run(seed) for seed in range(3)])


def late(findings):
    return [finding.message for finding in findings if finding.kind == LATE]


@pytest.mark.parametrize(
    ("shift", "words"), [(2, "16 ms late"), (-3, "23 ms early"), (64, "500 ms late")]
)
def test_the_late_run_alone_is_named_in_a_fit_and_in_its_scores(shift, words):
    (message,) = late(fitted([run(0), run(1), run(2, shift), run(3)]).findings)
    assert f"run2 is about {words}" in message
    estimate = sound().estimate(run(9, shift))
    (message,) = late(estimate.findings)
    assert words in message
    assert estimate.status == sound().estimate(run(9)).status


def test_runs_that_agree_are_not_named_even_if_all_are_late():
    assert not late(sound().findings) and not late(sound().estimate(run(9)).findings)
    assert not late(fitted([run(seed, late=3) for seed in range(4)]).findings)


@pytest.mark.parametrize("format", ["csv", "rsp"])
def test_a_cut_file_that_overlaps_a_fitted_one_is_not_unseen(tmp_path, format):
    day = run(5, length=128 * 60)
    model = fitted([day.trim(10, 30)])
    spans = {(0, 12): True, (28.3, 50): True, (15, 18): True, (0, 60): True}
    for span, seen in (spans | {(0, 10): False, (30, 60): False}).items():
        write_run(day.trim(*span), tmp_path / "cut", format)
        assert model.estimate(read_run(tmp_path / "cut")).fitted_on == seen, span
