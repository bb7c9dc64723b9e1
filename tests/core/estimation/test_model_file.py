import io
import json
import zipfile
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import Preparation, WheelforceError, fit, load_model
from core.estimation.offline.plan import Plan
from core.estimation.storage.schema import INTEGER, TEXT, added, record, renamed
from tests.core.estimation.plant import as_run, lap, offline


@pytest.fixture(scope="module", params=["paper", "adaptive"])
def saved(request, tmp_path_factory):
    steps = Preparation(aliases={"<x>": "a"}, scales={"b": -1.0})
    model = fit(offline(), ["load"], method=request.param, order=6, preparation=steps)
    path = tmp_path_factory.mktemp("models") / "model.wfm"
    model.save(path)
    return model, path


def edited(path, folder, name, change):
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(folder / "edited.wfm", "w") as copy:
        for entry in source.namelist():
            copy.writestr(
                entry, change(source.read(entry)) if entry == name else source.read(entry)
            )
    return folder / "edited.wfm"


def test_a_loaded_model_gives_the_same_estimate_and_account(saved):
    model, path = saved
    loaded = load_model(path)
    before, after = model.estimate(as_run(lap())), loaded.estimate(as_run(lap()))
    np.testing.assert_array_equal(before.values["load"], after.values["load"])
    np.testing.assert_array_equal(before.posterior, after.posterior)
    assert (loaded.plan, loaded.settings) == (model.plan, model.settings)
    assert [source.name for source in loaded.sources] == ["soft", "stiff"]
    assert [rank.channel for rank in loaded.ranking] == [rank.channel for rank in model.ranking]


@given(place=st.floats(0, 1, exclude_max=True), cut=st.booleans())
def test_a_damaged_file_is_refused_or_unharmed(saved, place, cut):
    model, path = saved
    data = bytearray(path.read_bytes())
    at = int(place * len(data))
    data[at] ^= 0xFF
    broken = path.with_name("broken.wfm")
    broken.write_bytes(data[:at] if cut else data)
    try:
        loaded = load_model(broken)
    except WheelforceError as error:
        assert "broken.wfm is damaged" in str(error)
    else:
        np.testing.assert_array_equal(loaded.paper.primary, model.paper.primary)


def test_a_newer_version_is_refused(saved, tmp_path):
    def newer(text):
        return json.dumps(json.loads(text) | {"format_version": 3, "content": None})

    with pytest.raises(WheelforceError, match=r"format version 3.*update Wheelforce"):
        load_model(edited(saved[1], tmp_path, "wheelforce.json", newer))


def test_a_file_that_contradicts_itself_is_refused(saved, tmp_path):
    def other_order(text):
        header = json.loads(text)
        header["content"]["plan"]["order"] = 3
        return json.dumps(header)

    with pytest.raises(WheelforceError, match="damaged"):
        load_model(edited(saved[1], tmp_path, "wheelforce.json", other_order))


def test_a_pickled_array_is_refused(saved, tmp_path):
    pickled = io.BytesIO()
    np.save(pickled, np.array([{}], dtype=object), allow_pickle=True)
    with pytest.raises(WheelforceError, match="damaged"):
        load_model(edited(saved[1], tmp_path, "arrays/0.npy", lambda _: pickled.getvalue()))


def test_a_missing_file_or_folder_is_named(saved, tmp_path):
    with pytest.raises(WheelforceError, match=r"none\.wfm cannot be opened"):
        load_model(tmp_path / "none.wfm")
    with pytest.raises(WheelforceError, match=r"none\.wfm cannot be written"):
        saved[0].save(tmp_path / "absent" / "none.wfm")


@pytest.mark.parametrize("value", [None, "7", [7], 7.5, True])
def test_a_value_of_the_wrong_kind_is_damage(saved, tmp_path, value):
    def changed(text):
        header = json.loads(text)
        header["content"]["plan"]["excerpt"] = value
        return json.dumps(header)

    with pytest.raises(WheelforceError, match="damaged"):
        load_model(edited(saved[1], tmp_path, "wheelforce.json", changed))


def test_a_fault_of_the_program_is_not_called_damage(saved, monkeypatch):
    def broken(*_, **__):
        raise TypeError("a library changed")

    monkeypatch.setattr(Plan, "__init__", broken)
    with pytest.raises(WheelforceError, match=r"is whole.*a library changed") as raised:
        load_model(saved[1])
    assert "damaged" not in str(raised.value)


def test_a_layout_outlives_renamed_and_added_fields_and_loses_none():
    @dataclass
    class Wheel:
        label: "Unknown"  # noqa: F821
        studs: int

    layout = record(Wheel, name=renamed(TEXT, "label"), studs=added(INTEGER, lambda: 5))
    assert layout.read({"name": "FL"}, []) == Wheel("FL", 5)
    assert layout.write(Wheel("FL", 4), []) == {"name": "FL", "studs": 4}
    with pytest.raises(TypeError, match="lacks"):
        record(Wheel, label=TEXT).write(Wheel("FL", 4), [])
