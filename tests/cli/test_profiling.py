import pandas as pd
import pytest
import rainflow

from core.formats import read_run
from tests.cli.bench import samples, save
from tests.cli.running import wheelforce


@pytest.fixture
def lap(tmp_path):
    return save(tmp_path / "lap.csv", samples(7))


def test_a_profile_converts_the_file_and_lists_its_channels(bench_model, lap, tmp_path):
    folder = tmp_path / "out"
    flags = ("--profile", "adams", "--transducer", "sae", "--format", "rsp-float")
    assert wheelforce("estimate", bench_model, lap, "-o", folder, *flags).code == 0
    (channel,) = read_run(folder / "lap.rsp").channels
    listed = pd.read_csv(folder / "wheelforce-channels.csv").iloc[0]
    assert "\n1,Fz,N," in (folder / "wheelforce-channels.csv").read_text(encoding="utf-8")
    assert listed[["Channel", "Name", "Unit", "Factor"]].tolist() == [1, "Fz", "N", -1000]
    assert wheelforce("estimate", bench_model, lap, "-o", folder).code == 0
    assert not (folder / "wheelforce-channels.csv").exists()
    plain = pd.read_csv(folder / "lap.csv")["Fz_est [kN]"].to_numpy()
    assert (channel.unit, channel.values) == ("N", pytest.approx(-1000 * plain, abs=0.01))


def test_the_summary_has_the_damage_of_the_file_as_a_profile_shaped_it(bench_model, lap, tmp_path):
    profile, folder = tmp_path / "slow.toml", tmp_path / "out"
    for rate in (50, 25):
        profile.write_text(f'force_unit = "N"\nrate = {rate}\ntaper = 1', encoding="utf-8")
        shown = wheelforce("estimate", bench_model, lap, "-o", folder, "--profile", profile)
        assert 'the profile "slow" keeps' in shown.err
        load = pd.read_csv(folder / "lap.csv")["Fz [N]"]
        damage = sum(count * size**5 for size, count in rainflow.count_cycles(load))
        summary = pd.read_csv(folder / "wheelforce-summary.csv")
        assert (len(load), summary["Fz damage [N^5]"][0]) == (15 * rate, pytest.approx(damage))


@pytest.mark.parametrize(
    ("flags", "problem"),
    [
        (("--profile", "adam"), "loads, adams, rig"),
        (("--profile", "rig", "--beside"), "--beside"),
        (("--transducer", "sae"), "--profile"),
        (("--profile", "rig", "--transducer", "front=sae"), "left=AXES"),
        (("--profile", "rig", "--transducer", "left=sae"), "left side only"),
        (("--profile", "rig", "--transducer", "iso", "--transducer", "right=sae"), "its side"),
    ],
)
def test_a_bad_profile_is_refused_before_any_file_is_written(
    bench_model, lap, tmp_path, flags, problem
):
    assert (
        problem in wheelforce("estimate", bench_model, lap, "-o", tmp_path / "o", *flags).sentence
    )
    assert not (tmp_path / "o").exists()
