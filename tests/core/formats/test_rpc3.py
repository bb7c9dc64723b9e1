import numpy as np
import pytest

from core.errors import WheelforceError
from core.formats.rpc3 import reader as rpc3
from tests.core.formats.samples import messages, rpc3_bytes, waves

COUNTS = np.rint(waves(2560))
SCALED = COUNTS * [[0.5], [1.0], [1.5]]


def table(run):
    return np.array([channel.values for channel in run.channels])


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("stored", ["i2", "f4", "f8"])
def test_reads_each_byte_order_and_number_type(read_bytes, order, stored):
    run = read_bytes(rpc3_bytes(COUNTS, order, stored))
    assert (run.format, run.names, run.rate, run.findings) == (
        "RPC III",
        ("c1", "c2", "c3"),
        512,
        (),
    )
    np.testing.assert_array_equal(table(run), SCALED if stored == "i2" else COUNTS)


@pytest.mark.parametrize("block_bytes", [64, 7000, 13000])
def test_any_block_size_gives_the_same_samples(read_bytes, monkeypatch, block_bytes):
    monkeypatch.setattr(rpc3, "BLOCK_BYTES", block_bytes)
    np.testing.assert_array_equal(table(read_bytes(rpc3_bytes(COUNTS))), SCALED)


def test_swapped_byte_pairs(read_bytes):
    swapped = np.frombuffer(rpc3_bytes(COUNTS), "u2").byteswap().tobytes()
    np.testing.assert_array_equal(table(read_bytes(swapped)), SCALED)


def test_the_most_negative_count_keeps_its_sign(read_bytes):
    assert read_bytes(rpc3_bytes(np.full((1, 256), -32768))).channels[0].values[0] == -16384


@pytest.mark.parametrize(
    ("step", "rate"), [("4.882813E-003", 204.8), ("3e-3", 1000 / 3), ("0,002", 500)]
)
def test_a_rounded_step_gives_the_round_rate(read_bytes, step, rate):
    assert read_bytes(rpc3_bytes(COUNTS, DELTA_T=step)).rate == pytest.approx(rate, rel=1e-12)


def test_names_and_units_as_written(read_bytes):
    keys = {"DESC__CHAN_1": '"Fz left"', "DESC__CHAN_2": "Fz left", "DESC__CHAN_3": None}
    units = {"UNITS__CHAN_1": "m/s²", "UNITS__CHAN_2": "µm/m  ", "UNITS__CHAN_3": "UNKNOWN"}
    run = read_bytes(rpc3_bytes(COUNTS, **keys, **units))
    assert (run.names, run.units) == (("Fz left", "Fz left_2", "ch3"), ("m/s²", "µm/m", ""))


def test_samples_key_gives_the_true_length(read_bytes):
    assert table(read_bytes(rpc3_bytes(COUNTS, SAMPLES=2400))).shape == (3, 2400)


def test_zero_padding_after_a_static_load_is_reported_at_its_place(read_bytes):
    (finding,) = read_bytes(rpc3_bytes(COUNTS[:, :2400] + 4000)).findings
    assert (finding.kind, finding.start, finding.stop) == ("padding", 2400 / 512, 5.0)


def test_half_frames_are_left_out(read_bytes):
    framed = np.pad(COUNTS, ((0, 0), (128, 128)))
    run = read_bytes(rpc3_bytes(framed, group=256, FRAMES=10, HALF_FRAMES=1))
    np.testing.assert_array_equal(table(run), SCALED)


def test_floats_without_a_data_type_are_told_by_the_size(read_bytes):
    run = read_bytes(rpc3_bytes(COUNTS, stored="f4", DATA_TYPE=None))
    np.testing.assert_array_equal(table(run), COUNTS)
    assert "floating point" in messages(run, "header")[0]


@pytest.mark.parametrize("key", ["SCALE__CHAN_2", "MULT__CHAN_1", "PARTITIONS"])
def test_disputed_keys_are_reported_and_not_applied(read_bytes, key):
    run = read_bytes(rpc3_bytes(COUNTS, stored="f4", **{key: 2}))
    np.testing.assert_array_equal(table(run), COUNTS)
    assert key.replace("__", ".") in messages(run, "header")[0]


def test_a_cut_file_keeps_the_samples_that_all_channels_have(read_bytes):
    run = read_bytes(rpc3_bytes(COUNTS)[:-1500])
    np.testing.assert_array_equal(table(run), SCALED[:, : 3072 - 750])
    assert "2,322 of the 2,560" in messages(run, "cut short")[0]


def test_more_bytes_than_the_header_describes_are_reported(read_bytes):
    assert "bytes more" in messages(read_bytes(rpc3_bytes(COUNTS, FRAMES=4)), "header")[0]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"FRAMES": 10**12}, "cut short"),
        ({"PTS_PER_GROUP": 2**40}, "cut short"),
        ({"CHANNELS": 10**9}, "limit of 20,000"),
        ({"FILE_TYPE": "HISTOGRAM"}, "FILE_TYPE HISTOGRAM"),
        ({"TIME_TYPE": "PEAK_PICK"}, "TIME_TYPE PEAK_PICK"),
        ({"FORMAT": "ASCII"}, "FORMAT ASCII"),
        ({"DELTA_T": 0}, "time step is 0"),
        ({"SCALE__CHAN_2": None}, "no SCALE.CHAN_2"),
        ({"SCALE__CHAN_2": "nan"}, "SCALE.CHAN_2"),
    ],
)
def test_refusals(read_bytes, keys, said):
    with pytest.raises(WheelforceError, match=said):
        read_bytes(rpc3_bytes(COUNTS, **keys))
