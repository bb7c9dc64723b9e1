"""Finding the fonts that a text needs, and owning up to characters that none of them has."""

import unicodedata
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path

import matplotlib
import typst
from matplotlib.ft2font import FT2Font

from ...wording import listing
from ..document import code_point, rewritten

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"

# The first one present sets the text. Matplotlib brings DejaVu Sans, so there always is one.
_TEXT = ("Noto Sans", "Segoe UI", "Helvetica Neue", "Arial", "Liberation Sans", "DejaVu Sans")
_FALLBACKS = (
    "Noto Sans Arabic",
    "Segoe UI",
    "DejaVu Sans",
    "Noto Sans CJK SC",
    "Microsoft YaHei",
    "PingFang SC",
    "Noto Sans CJK JP",
)


@dataclass(frozen=True)
class Typefaces:
    """faces: the text's font, then a fallback for each script. missing: what none can draw."""

    faces: tuple[typst.FontInfo, ...]
    missing: frozenset[str]

    def spelled_out(self, text: str) -> str:
        """The text with a code point where there would be an empty box."""
        return "".join(code_point(c) if c in self.missing else c for c in text)

    @property
    def warnings(self) -> list[str]:
        if not self.missing:
            return []
        codes = listing([code_point(character) for character in sorted(self.missing)])
        return [
            f"No font on the machine that made this report can draw {codes}, so each is written "
            "as its code; install a font that has them, or use the HTML report."
        ]


@cache
def installed() -> typst.Fonts:
    """The system's fonts, and those that come with our dependencies."""
    bundled = [Path(matplotlib.get_data_path(), "fonts", "ttf"), files("noto_cjk_sans_jp_regular")]
    return typst.Fonts(include_embedded_fonts=False, font_paths=[str(f) for f in bundled])


def typefaces_for(part: object, *, outlines_only: bool) -> Typefaces:
    """The fonts for all text in a part of a report. Figures need outlines, not bitmaps."""
    wanted: set[str] = set()

    def collect(text: str) -> str:
        wanted.update(text)
        return text

    rewritten(part, collect)
    # Joiners, direction marks and variation selectors steer the shaping and need no glyph.
    wanted = {c for c in wanted if c != "\n" and not _invisible(c)} | set(
        "0123456789−" + SUPERSCRIPTS
    )
    faces = []
    for face in _candidates():
        try:
            font = open_face(face)
        except (OSError, RuntimeError):
            continue
        found = {character for character in wanted if font.get_char_index(ord(character))}
        if found and (font.scalable or not outlines_only):
            faces.append(face)
            wanted -= found
        if not wanted:
            break
    return Typefaces(tuple(faces), frozenset(wanted))


def open_face(face: typst.FontInfo) -> FT2Font:
    return FT2Font(str(face.path), face_index=face.index)


def _invisible(character: str) -> bool:
    selector = unicodedata.name(character, "").startswith("VARIATION SELECTOR")
    return selector or unicodedata.category(character) == "Cf"


def _candidates() -> list[typst.FontInfo]:
    """The plainest face of each family, in the order to try them."""
    plainest: dict[str, typst.FontInfo] = {}
    for face in sorted(
        installed().fonts(),
        key=lambda f: (f.style != "normal", abs(f.stretch - 1), abs(f.weight - 400)),
    ):
        # That one has a placeholder box for every character.
        if not face.family.replace(" ", "").lstrip(".").startswith("LastResort"):
            plainest.setdefault(face.family, face)
    text = next(family for family in _TEXT if family in plainest)
    others = sorted(plainest, key=lambda family: ("Sans" not in family, family))
    return [plainest[f] for f in dict.fromkeys([text, *_FALLBACKS, *others]) if f in plainest]
