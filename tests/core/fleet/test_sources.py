import zipfile

import pytest

from core.errors import WheelforceError
from core.fleet.sources import labelled, open_sources, protect_inputs


def make(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("time,x\n0,1\n1,2\n")
    return folder


def names(*paths):
    with open_sources(paths) as sources:
        return [source.name for source in sources]


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (["a/lap.csv", "a/x.csv", "b/Lap.csv"], ["a_lap", "x", "b_Lap"]),
        (["car1/day/lap.csv", "car2/day/lap.csv"], ["car1_day_lap", "car2_day_lap"]),
        (["[b]x & 轮.csv", "lap.csv", "lap .csv"], ["[b]x & 轮", "lap _csv", "lap_csv"]),
        (["lap.csv", "lap.rsp"], ["lap_csv", "lap_rsp"]),
        (["a_lap.csv", "a/lap.csv", "b/lap.csv"], ["a_lap", "a_lap_2", "b_lap"]),
    ],
)
def test_runs_with_one_stem_get_names_of_their_own(tmp_path, files, expected):
    assert names(make(tmp_path, *files)) == expected


def test_a_file_given_twice_is_one_run(tmp_path):
    make(tmp_path, "a/lap.csv")
    assert names(tmp_path / "a", tmp_path / "a" / ".." / "a" / "lap.csv") == ["lap"]


def test_runs_in_zips_are_named_after_the_zip_and_unpacked_where_workers_see_them(tmp_path):
    for day in ("monday", "tuesday"):
        with zipfile.ZipFile(tmp_path / f"{day}.zip", "w") as archive:
            archive.writestr("lap.csv", "time,x\n0,1\n1,2\n")
    with open_sources([tmp_path], shared=True) as sources:
        assert [source.name for source in sources] == ["monday_lap", "tuesday_lap"]
        assert all(source.paths[0].is_relative_to(tmp_path) for source in sources)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["monday.zip", "tuesday.zip"]


def test_conditions_come_from_patterns_then_folders_or_stems(tmp_path):
    make(tmp_path, "dry/Belgian_1.csv", "dry/bump [2].csv", "dry/slalom.csv", "wet/gravel.csv")
    labels = {"belgian*": "belgian", "bump [2]": "event", "wet": "rain"}
    with open_sources([tmp_path]) as sources:
        for by_folder, default in ((False, "slalom"), (True, "dry")):
            conditions = [source.condition for source in labelled(sources, labels, by_folder)]
            assert conditions == ["belgian", "event", default, "rain"]
        with pytest.raises(WheelforceError, match='No run or folder matches "cobbles"'):
            labelled(sources, {"cobbles": "road"}, False)


def test_an_input_is_protected_under_another_name_too(tmp_path):
    make(tmp_path, "lap.csv", "other.csv")
    (tmp_path / "link.csv").hardlink_to(tmp_path / "lap.csv")
    protect_inputs([tmp_path / "other.csv", tmp_path / "new.csv"], [tmp_path / "lap.csv"])
    with pytest.raises(WheelforceError, match="is an input"):
        protect_inputs([tmp_path / "link.csv"], [tmp_path / "lap.csv"])
