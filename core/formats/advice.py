"""What to tell the owner of a file that no reader takes."""

import re
from pathlib import Path

from .table import READERS, TEXT

_EXPORT = "export the run as RPC III, MDF 4 or CSV"

_BY_SUFFIX = {
    ".s3t": "is an nCode S3T file, a closed format; export it from nCode as RPC III (.rsp)",
    ".sie": "is a SoMat SIE file, which is not read; export it from InField or nCode as RPC III",
    ".sif": "is a SoMat SIF file, which is not read; export it from InField or nCode as RPC III",
    ".ldsf": "is a Testlab LDSF file, a closed format; export it as RPC III, UFF 58 or MATLAB",
    ".ldx": "holds only the laps and notes of a MoTeC log; choose the .ld file beside it",
    ".xrk": "is an AiM log, a closed format; export it from Race Studio as CSV",
    ".drk": "is an AiM log, a closed format; export it from Race Studio as CSV",
    ".blf": "is a log of undecoded bus messages; export its signals as MDF 4",
    ".dmd": "is an OXYGEN recording, a closed format; export it as RPC III, MDF 4 or MATLAB",
    ".pnrf": "is a Perception recording, a closed format; export it as RPC III, MDF 4 or MATLAB",
    ".tdx": "holds the samples of a TDM file; save it from DIAdem or LabVIEW as TDMS",
}

_BY_START = {
    (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!", b"BZh", b"\xfd7zXZ"): (
        "is an archive of another kind than zip; unpack it, or pack the runs as a zip"
    ),
    (b"TDSh",): "is only the index of a TDMS file; choose the .tdms file beside it",
    (b"\x89HDF",): f"is an HDF5 file, but not one of MATLAB's; {_EXPORT}",
    (
        b"%PDF",
        b"\x89PNG",
        b"\xff\xd8\xff",
    ): "is a document or a picture; choose the run's data file",
}

_BY_TEXT = {
    rb"(?m)^base (?:hex|dec) +timestamps|\A;\$FILEVERSION=": _BY_SUFFIX[".blf"],
    rb"\ADIAEXTENDED": "is the header of a DIAdem data set; save it from DIAdem as TDMS",
}

RUN_SUFFIXES = {suffix for reader in READERS for suffix in reader.suffixes} | set(_BY_SUFFIX)
"""Files with these endings are meant as runs, whatever they hold."""


def closed_format(head: bytes, path: Path) -> str | None:
    """Advice for a vendor's own format, whose text header could pass for a table's."""
    by_text = (advice for sign, advice in _BY_TEXT.items() if re.search(sign, head[:500]))
    known = _BY_SUFFIX.get(path.suffix.lower()) or next(by_text, None)
    return known and f"{path.name} {known}."


def advise(head: bytes, path: Path) -> str:
    """One sentence on what this file is and what to bring instead."""
    for starts, advice in _BY_START.items():
        if head.startswith(starts):
            return f"{path.name} {advice}."
    if head[8:12] == b"\x51\xed\xa7\xa0":
        return f"{path.name} {_BY_SUFFIX['.sie']}."
    suffix = path.suffix.lower()
    for reader in READERS:
        if suffix in reader.suffixes and reader is not TEXT:
            return (
                f"{path.name} does not start as {reader.name} files do, so it is damaged or in "
                f"another format; copy it again, or {_EXPORT}."
            )
    return f"{path.name} is in no format that Wheelforce reads; {_EXPORT}."
