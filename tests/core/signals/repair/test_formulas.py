import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import WheelforceError
from core.signals.repair.applying import repaired
from core.signals.repair.formulas import formula
from core.signals.run import Channel, Run

A, B, C = np.random.default_rng(0).uniform(1, 2, (3, 64))
G = 9.80665
RUN = Run(
    "lap",
    tuple(
        Channel(name, unit, 100, values)
        for name, unit, values in (
            ("Fz", "kN", A),
            ("Fx", "N", B),
            ("Az", "g", C),
            ("Susp Pos FL", "mm", A),
            ("Spin", "rpm", B),
            ("Steer", "deg", C),
            ("Oil", "°C", A),
            ('Cell "1"', "kg", B),
            ("a", "", A),
            ("b", "", B),
        )
    ),
)


def result(text, unit="", run=RUN):
    return repaired(run, [formula(run, "new", text, unit)])["new"]


@pytest.mark.parametrize(
    ("text", "asked", "unit", "expected"),
    [
        ("Fz + Fx", "", "kN", A + B / 1e3),
        ("(fx − FZ) / 2", "", "N", (B - 1e3 * A) / 2),
        ("Fz - 45 [kg] * Az", "", "kN", A - 45 * G * C / 1e3),
        ('Fz * "Susp Pos FL"', "", "Nm", A * A),
        ('30 [N/mm] * "Susp Pos FL"', "lbf", "lbf", 30 * A / 4.4482216152605),
        ('Fz / "Susp Pos FL"', "", "N/m", np.full(64, 1e6)),
        ("sqrt(Fz^2 + Fx**2)", "", "kN", np.hypot(A, B / 1e3)),
        ("Fx * cos(Steer)", "", "N", B * np.cos(np.radians(C))),
        ("atan2(Fx, Fz)", "deg", "deg", np.degrees(np.arctan2(B, 1e3 * A))),
        ("Spin * 0.3 [m]", "km/h", "km/h", B / 60 * 2 * np.pi * 0.3 * 3.6),
        ('"Cell ""1""" * 1 [g]', "N", "N", B * G),
        ("max(Fz - 1.5 [kN], 0)", "", "kN", np.maximum(A - 1.5, 0)),
        ("Fx / Fz", "%", "%", B / A / 10),
        ("Oil + 2 [°C]", "", "°C", A + 2),
        ("-a^2 + 2^-1 * pi - b / 2 / 2", "", "", -(A**2) + np.pi / 2 - B / 4),
        ("a^2^0.5", "", "", A ** (2**0.5)),
        ("+".join(["a"] * 250), "", "", 250 * A),
    ],
)
def test_values_and_units(text, asked, unit, expected):
    channel = result(text, asked)
    assert channel.unit == unit
    np.testing.assert_allclose(channel.values, expected, atol=1e-12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Fz + Az", r"Fz \+ Az do not match, force and acceleration"),
        ("Fz + 2", r"as in 2 \[kN\]"),
        ("Fz + a", "no unit"),
        ("Oil + 2 [°F]", "do not match"),
        ("sin(Fz)", "needs an angle"),
        ("Fz ^ a", "plain number"),
        ("a ^ 9 ^ 9 ^ 9", "up to 100"),
        ("Fzz * 2", 'Closest: "Fz"'),
        ("Susp Pos FL", "quotation marks"),
        ("45 kg * Az", r"45 \[kg\]"),
        ("0,5 * Fz", "decimals with a point"),
        ("(Fz + Fx", "closing bracket"),
        ("min(Fz)", "2 or more"),
        ("2 + 2", "no channel"),
        ("1e999 * a", "too large"),
        ("(" * 200 + "a" + ")" * 200, "too deeply"),
        ("a+" * 300 + "a", "limit"),
        ("print(a)", 'no function "print"'),
        ("a.real", "character 2"),
        ("a[0]", "character 2"),
        ("a if b else a", "character 3"),
    ],
)
def test_what_is_no_sound_arithmetic_is_refused_with_its_cause(text, cause):
    with pytest.raises(WheelforceError, match=cause):
        result(text)


def test_the_results_name_and_unit_are_checked():
    with pytest.raises(WheelforceError, match="gives kN, which cannot be converted to mm"):
        result("Fz", "mm")
    with pytest.raises(WheelforceError, match="already"):
        formula(RUN, "FZ", "Fx")


def test_a_slower_channel_is_taken_at_the_faster_ones_instants():
    def wave(rate, start=0.0):
        return np.sin(2 * np.pi * (start + np.arange(10 * rate) / rate))

    run = Run("", (Channel("slow", "N", 20, wave(20, 1), 1), Channel("fast", "N", 100, wave(100))))
    channel = result("slow - fast", run=run)
    assert (channel.rate, channel.start) == (100, 0)
    assert np.isnan(channel.values[:95]).all() and np.abs(channel.values[100:]).max() < 5e-3


def test_a_marker_or_a_division_by_zero_is_a_missing_sample():
    values = np.random.default_rng(1).normal(5, 1, 1000)
    values[100:200] = -9999
    run = Run("", (Channel("a", "", 100, values),))
    assert np.flatnonzero(np.isnan(result("2 * a", run=run).values)).tolist() == [*range(100, 200)]
    assert np.isnan(result("a / (a - a)", run=run).values).all()


def _combined(parts):
    def binary(first, sign, second):
        operation = {"+": np.add, "-": np.subtract, "*": np.multiply}[sign]
        return f"({first[0]}) {sign} ({second[0]})", operation(first[1], second[1])

    return (
        st.builds(binary, parts, st.sampled_from("+-*"), parts)
        | parts.map(lambda one: (f"-abs({one[0]})", -np.abs(one[1])))
        | st.builds(lambda p, q: (f"min({p[0]},{q[0]})", np.minimum(p[1], q[1])), parts, parts)
    )


LEAVES = st.sampled_from([("a", A), ('"b"', B)]) | st.floats(0, 100).map(lambda x: (repr(x), x))


@given(st.recursive(LEAVES, _combined, max_leaves=10))
def test_any_arithmetic_gives_what_numpy_gives(tree):
    np.testing.assert_allclose(result(f"a + ({tree[0]})").values, A + tree[1], rtol=1e-12)


PIECES = [
    *"+-*/^(),.[]\"' _;",
    "Fz",
    "a",
    "2",
    "1e308",
    "0",
    "[kN]",
    "sqrt",
    "min",
    "pi",
    "²",
    "\0",
]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=20))
def test_any_text_gives_a_channel_or_one_sentence(text):
    try:
        outcome = result(text).values
    except WheelforceError as error:
        outcome = str(error)
    assert outcome.endswith(".") if isinstance(outcome, str) else not np.isinf(outcome).any()


@given(st.sampled_from(["N", "daN", "lbf", "MN"]), st.sampled_from(["mm", "in", "m"]))
def test_the_result_does_not_depend_on_the_operands_units(force, length):
    newtons = {"N": 1, "daN": 10, "lbf": 4.4482216152605, "MN": 1e6}[force]
    metres = {"mm": 1e-3, "in": 0.0254, "m": 1}[length]
    run = Run("", (Channel("F", force, 1, A / newtons), Channel("x", length, 1, B / metres)))
    np.testing.assert_allclose(result("F * x + 1 [kNm]", "Nm", run).values, A * B + 1e3)
