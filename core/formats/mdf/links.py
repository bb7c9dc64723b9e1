"""A walk along an MDF file's links before asammdf takes it, which would follow a loop for ever."""

import struct
from pathlib import Path
from typing import BinaryIO

from ...errors import WheelforceError
from ..limits import check_counts
from ..parsing import damaged

# By block: which of its links lead on to blocks that no other link leads to.
_LINKS_4 = {
    b"HD": (0, 1, 3, 4),
    b"DG": (0, 1, 2),
    b"CG": (0, 1),
    b"CN": (0, 1),
    b"CA": (0,),
    b"FH": (0,),
    b"AT": (0,),
    b"EV": (0,),
    b"HL": (0,),
    b"DL": (0,),
}
_LINKS_3 = {b"HD": (0,), b"DG": (0, 1), b"CG": (0, 1), b"CN": (0,)}
_FIRST_BLOCK = 64


def check_links(path: Path, file: BinaryIO) -> None:
    file.seek(8)
    is_version_4 = file.read(1) >= b"4"
    size, channels = path.stat().st_size, 0
    pending, seen = [_FIRST_BLOCK], set()
    while pending:
        address = pending.pop()
        if address + 24 > size:
            raise damaged(path, "it is cut short")
        file.seek(address)
        head = file.read(24 + 5 * 8).ljust(24 + 5 * 8, b"\0")
        if is_version_4:
            kind, links = head[2:4], struct.unpack_from("<5Q", head, 24)
            onward = [links[i] for i in _LINKS_4.get(kind, ()) if links[i]]
        else:
            kind, links = head[:2], struct.unpack_from("<2I", head, 4)
            onward = [links[i] for i in _LINKS_3.get(kind, ()) if links[i]]
        if kind == b"LD":
            raise WheelforceError(
                f"{path.name} is stored by columns, as MDF 4.2 allows, which is not read; "
                "export it as MDF 4.1."
            )
        if address in seen and onward:
            raise damaged(path, "its blocks link in a circle")
        seen.add(address)
        check_counts(path, channels := channels + (kind == b"CN"))
        pending += onward
