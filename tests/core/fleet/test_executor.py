import gc
import os
import pickle
import threading
import time
import weakref

import numpy as np
import pytest

from core.errors import AmbiguousFile, WheelforceError
from core.fleet.executor import run_each
from core.fleet.transport import unpack
from core.signals.findings import Finding


def test_outcomes_come_in_order_and_a_failure_stops_no_other():
    def work(item, progress):
        time.sleep(0.02 * (item == 0))
        if item == 2:
            raise AmbiguousFile("Which rate?", "rate")
        return 12 // (item - 3)

    outcomes = list(run_each(work, range(6)))
    assert [outcome.value for outcome in outcomes] == [-4, -6, None, None, 12, 6]
    assert outcomes[2].error.option == "rate"
    with pytest.raises(WheelforceError, match=r"3 failed unexpectedly \(ZeroDivisionError"):
        outcomes[3].result()


@pytest.mark.skipif(os.cpu_count() < 2, reason="needs two cores")
def test_items_are_worked_on_side_by_side():
    meeting = threading.Barrier(2, timeout=30)
    assert {o.result() for o in run_each(lambda item, progress: meeting.wait(), "ab")} == {0, 1}


def test_work_runs_only_a_little_ahead_of_its_reader():
    started = []
    outcomes = run_each(lambda item, progress: started.append(item), range(10_000))
    next(outcomes)
    time.sleep(0.2)
    assert len(started) <= 4 * os.cpu_count()
    outcomes.close()


def test_a_listed_failure_does_not_keep_its_samples():
    kept = []

    def work(item, progress):
        samples = np.zeros(10)
        kept.append(weakref.ref(samples))
        try:
            raise OSError("inner")
        except OSError as error:
            raise WheelforceError("Bad.") from error

    outcomes = list(run_each(work, range(3)))
    gc.collect()
    assert all(outcome.error for outcome in outcomes)
    assert [reference() for reference in kept] == [None] * 3


def test_progress_shows_the_share_of_a_long_item_and_cancels_it():
    ended, threads = threading.Event(), set()

    def work(item, progress):
        try:
            while True:
                progress(0.5, "")
                time.sleep(0.01)
        finally:
            ended.set()

    def progress(share, step):
        threads.add(threading.current_thread())
        if (share, step) == (0.5, "lap"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(run_each(work, ["lap"], progress=progress))
    assert ended.is_set()
    assert threads == {threading.current_thread()}


def test_a_workers_classes_arrive_as_our_own():
    from wheelforce.core.signals.findings import Finding as Theirs

    assert Theirs is not Finding
    assert unpack(pickle.dumps([Theirs("gap", "A gap.")])) == [Finding("gap", "A gap.")]
