from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import WheelforceError
from core.export.axes import Axes, Sides
from core.export.profile_file import find_profile, profile_text, read_profile
from core.export.profiles import BUILT_IN, Profile, ProfileChannel

TEXT = """# For the four-poster
Force-Unit = "kN"
rate =\xa0"205"
taper = 0
axes = "sae"
axes_right = "SAE mirrored -Fz"
channels = ["Fz_FL", { load = "Mx_FL", name = "Sturz ü", unit = "kNm" }]
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_profile_is_read_as_any_editor_saves_it(encoding, ending):
    assert read_profile(TEXT.replace("\n", ending).encode(encoding), "poster.toml") == Profile(
        "poster",
        (ProfileChannel("Fz_FL"), ProfileChannel("Mx_FL", "Sturz ü", "kNm")),
        force_unit="kN",
        rate=205.0,
        axes=Sides(Axes("sae"), Axes("sae-mirrored", ("Fz",))),
    )


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("rate = 204,8", r"Line 1 \(rate = 204,8\).*decimal point"),
        ("lowpass = 50", 'did you mean "low_pass"'),
        ('rate = "fast"', "takes a number"),
        ("rate = true", "takes a number"),
        ("rate = nan", "above 0"),
        ("taper = -1", "above 0"),
        ("rate = 1\nRate = 2", "set twice"),
        ('force_unit = "Nm"', "no unit of force"),
        ('axes = "din"', "no known axes"),
        ('axes_left = "sae"', "left side only"),
        ('names = "{load.__class__}"', "names may hold"),
        ('channels = [{ name = "a" }]', "needs its load"),
        ("high_pass = 60\nlow_pass = 50", "nothing is left"),
        ("", "no setting"),
    ],
)
def test_a_mistake_is_named_with_its_file(text, problem):
    with pytest.raises(WheelforceError, match=rf"^rig3\.toml: .*{problem}"):
        read_profile(text.encode(), "rig3.toml")


def test_a_name_that_is_neither_built_in_nor_a_file_lists_those_built_in():
    assert find_profile("Adams") is BUILT_IN["adams"]
    with pytest.raises(WheelforceError, match="loads, adams, rig"):
        find_profile("adam")


@given(st.text(min_size=1).map(str.strip).filter(bool), st.sampled_from(list(BUILT_IN.values())))
def test_a_written_profile_reads_back_the_same(text, built_in):
    own = Profile(text, (ProfileChannel(text, text),), rate=1e-5, static=False)
    for profile in (own, built_in):
        assert read_profile(profile_text(profile).encode(), "p.toml") == profile


@given(st.integers(0, len(TEXT)), st.integers(0, 9), st.binary(max_size=6))
def test_a_damaged_file_gives_a_profile_or_a_sentence(place, lost, junk):
    content = TEXT.encode()
    with suppress(WheelforceError):
        assert read_profile(content[:place] + junk + content[place + lost :], "p.toml").name
