import pytest

from tests.cli.bench import samples, save
from tests.cli.running import wheelforce


@pytest.fixture(scope="session")
def bench_offline(tmp_path_factory):
    folder = tmp_path_factory.mktemp("offline")
    save(folder / "soft.csv", samples(0, gain=1.0))
    save(folder / "stiff.csv", samples(1, gain=2.0))
    return folder


@pytest.fixture(scope="session")
def bench_model(tmp_path_factory, bench_offline):
    path = tmp_path_factory.mktemp("model") / "bench.wfm"
    options = ("--target", "Fz", "--method", "paper", "--order", "4", "--aux", "Ax")
    assert wheelforce("fit", bench_offline, *options, "-o", path).code == 0
    return path
