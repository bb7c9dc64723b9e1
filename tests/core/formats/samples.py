"""Signals for the tests, and files built from the formats' descriptions, not by our writers."""

import struct
from importlib.util import find_spec

import numpy as np
import pytest
from hypothesis import strategies as st

from core.errors import WheelforceError
from core.formats import read_run

RATE = 512.0


def waves(samples=3000, channels=3, rate=RATE):
    """(channels, samples): a different sine on a different level in each."""
    time = np.arange(samples) / rate
    return np.array([100 * k + 50 * np.sin(2 * np.pi * (3 + k) * time) for k in range(channels)])


def messages(run, kind):
    return [finding.message for finding in run.findings if finding.kind == kind]


def rpc3_bytes(counts, order="<", stored="i2", frame=256, group=1024, **keys):
    """counts: (channels, samples) as stored. A key set to None is left out."""
    channels, samples = counts.shape
    records = {
        "FORMAT": "BINARY_IEEE_BIG_END" if order == ">" else "BINARY",
        "NUM_HEADER_BLOCKS": 0,
        "NUM_PARAMS": 0,
        "FILE_TYPE": "TIME_HISTORY",
        "DATA_TYPE": {"i2": "SHORT_INTEGER", "f4": "FLOATING_POINT", "f8": "DOUBLE_PRECISION"}[
            stored
        ],
        "DELTA_T": "1.953125E-003",
        "CHANNELS": channels,
        "PTS_PER_FRAME": frame,
        "PTS_PER_GROUP": group,
        "FRAMES": -(-samples // frame),
    }
    for n in range(1, channels + 1):
        scale = 0.5 * n if stored == "i2" else "1."
        records |= {f"DESC.CHAN_{n}": f"c{n}", f"UNITS.CHAN_{n}": "N", f"SCALE.CHAN_{n}": scale}
    records |= {key.replace("__", "."): value for key, value in keys.items()}
    records = {key: value for key, value in records.items() if value is not None}
    blocks = len(records) // 4 + 2
    records |= {"NUM_HEADER_BLOCKS": blocks, "NUM_PARAMS": len(records)}
    header = b"".join(
        key.encode().ljust(32, b"\0") + str(value).encode("cp1252").ljust(96, b"\0")
        for key, value in records.items()
    )
    padded = np.pad(counts, ((0, 0), (0, -samples % group))).astype(order + stored)
    body = b"".join(
        row[at : at + group].tobytes() for at in range(0, samples, group) for row in padded
    )
    return header.ljust(512 * blocks, b"\0") + body


def dac_bytes(values, name="Fz", unit="N", rate=RATE, order="<", claimed=None):
    header, count = bytearray(512), claimed or len(values)
    struct.pack_into(f"{order}4f", header, 0, count, rate, 0.0, 1 / rate)
    struct.pack_into(
        f"{order}i2h", header, 124, min(count, 2**31 - 1), 1, 12 if order == ">" else 3
    )
    header[356:380] = name.encode("cp1252").ljust(24)
    header[432:448] = unit.encode("cp1252").ljust(16)
    body = np.asarray(values, f"{order}f4").tobytes()
    return bytes(header) + body + bytes(-len(body) % 512)


def catman_bytes(channels, version=5012, width=8, days=None):
    """channels: (name, unit, step in ms, values) each. days: each one's start, since 1900."""

    def text(value):
        return struct.pack("<h", len(value)) + value.encode("cp1252")

    head = text("a comment") + text(" ") * (32 if version >= 5011 else 0)
    head += struct.pack("<hi", len(channels), 0) + bytes(4 * len(channels) + 4)
    body = b""
    for number, (name, unit, step, values) in enumerate(channels):
        extended = bytearray(148)
        struct.pack_into("<2d", extended, 0, days[number] if days else 0, step)
        extended[140] = {8: 0, 4: 1, 2: 2}[width]
        head += struct.pack("<hi", number, len(values)) + text(name) + text(unit) + text("")
        head += struct.pack("<hhdi", 0, 8, 0.0, 148) + extended
        head += struct.pack("<3B2dh", 0, 0, 2, 0.0, 1.0, 0) + text("a+b")
        head += struct.pack("<i", 3) + b"abc" if version >= 5012 else b""
        if width == 2:
            low, high = min(values), max(values)
            counts = np.rint((values - low) / ((high - low) or 1) * 32767)
            body += struct.pack("<2d", low, high) + counts.astype("<u2").tobytes()
        else:
            body += np.asarray(values, f"<f{width}").tobytes()
    return struct.pack("<hi", version, 6 + len(head) + 100) + head + bytes(100) + body


def motec_bytes(*channels):
    """channels: dicts with `values` as stored, and any field of a channel record by name."""
    first, size = 1762, 124
    position = first + size * len(channels)
    header = bytearray(first)
    struct.pack_into("<4I", header, 0, 64, 0, first, position)
    header[74:77] = b"ADL"
    struct.pack_into("<I", header, 86, len(channels))
    records = body = b""
    for i, given in enumerate(channels):
        values = np.asarray(given["values"])
        fields = {
            "previous": first + size * (i - 1) if i else 0,
            "following": first + size * (i + 1) if i + 1 < len(channels) else 0,
            "position": position + len(body),
            "count": len(values),
            "number": i,
            "kind": 7 if values.dtype.kind == "f" else 3,
            "width": values.itemsize,
            "rate": 100,
            "shift": 0,
            "multiplier": 1,
            "divisor": 1,
            "places": 0,
            "name": f"c{i + 1}",
            "short": "",
            "unit": "",
        } | given
        del fields["values"]
        packed = (v.encode("cp1252") if isinstance(v, str) else v for v in fields.values())
        records += struct.pack("<4I4H4h32s8s12s", *packed).ljust(size, b"\0")
        body += values.tobytes()
    return bytes(header) + records + body


def uff_bytes(values, name="Fz", step=1 / RATE, time=None, *, double=False, order=None, **more):
    """order: "<" or ">" for dataset 58b. more: function, axis_unit, entity, node, direction."""
    more = {"function": 1, "axis_unit": "s", "entity": "NONE", "node": 0, "direction": 0} | more
    lines = [name, "NONE", "NONE", "NONE", "NONE"]
    lines += [
        "{function:5d}{0:10d}{0:5d}{0:10d} {entity:10s}{node:10d}{direction:4d} NONE".format(
            0, **more
        ),
        f"{4 if double else 2:10d}{len(values):10d}{time is None:10d}"
        f"{0:13.5E}{step:13.5E}{0:13.5E}",
    ]
    axes = ((17 if more["function"] == 1 else 18, more["axis_unit"]), (13, "kN"), (0, ""), (0, ""))
    lines += [f"{kind:10d}{0:5d}{0:5d}{0:5d} {'NONE':20s} {unit:20s}" for kind, unit in axes]
    header = "".join(f"{line}\r\n" for line in lines).encode("cp1252")
    if order:
        fields = [("t", f"{order}f4")] * (time is not None) + [
            ("v", order + ("f8" if double else "f4"))
        ]
        records = np.zeros(len(values), fields)
        records["v"] = values
        if time is not None:
            records["t"] = time
        title = f"    58b{1 + (order == '>'):6d}{2:6d}{11:12d}{records.nbytes:12d}\r\n"
        return b"    -1\r\n" + title.encode() + header + records.tobytes() + b"    -1\r\n"
    cells = [f"{v:20.12E}".replace("E", "D") if double else f"{v:13.5E}" for v in values]
    if time is not None:
        cells = [f"{t:13.5E}{cell}" for t, cell in zip(time, cells, strict=True)]
    across = (4 if double else 6) // (1 + (time is not None))
    body = "".join("".join(cells[i : i + across]) + "\r\n" for i in range(0, len(cells), across))
    return b"    -1\r\n    58\r\n" + header + body.encode() + b"    -1\r\n"


@st.composite
def damaged(draw, sound):
    """The file with bytes changed, removed or put in, mostly in its header, or cut short."""
    data = bytearray(sound)
    for _ in range(draw(st.integers(0, 4))):
        at = draw(st.integers(0, min(len(data), draw(st.sampled_from([200, 3000, len(data)])))))
        new = draw(
            st.binary(max_size=8) | st.sampled_from([b"\xff" * 4, b"9999999", b"-1", b"0\0"])
        )
        data[at : at + draw(st.sampled_from([len(new), len(new), 0, 5]))] = new
    return bytes(data[: draw(st.just(len(data)) | st.integers(0, len(data)))])


def read_or_refuse(path, data):
    """A run that is sound in form, or one sentence of our own that names the file."""
    path.write_bytes(data)
    try:
        run = read_run(path)
    except WheelforceError as error:
        assert path.name in str(error)
        return error
    assert len(set(run.names)) == len(run.names) > 0
    for channel in run.channels:
        assert 0 < channel.rate < np.inf
        assert 0 <= channel.start < np.inf
        assert channel.values.ndim == 1
        assert channel.values.dtype in (np.float32, np.float64)
    return run


needs_imc = pytest.mark.skipif(
    find_spec("imctermite") is None, reason="imctermite3 has no wheel for this Python or system"
)
