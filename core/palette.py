"""The colours of pages and reports. Measured is neutral, estimated is the accent."""

from collections.abc import Iterable

ACCENT = "#1864ab"
ACCENT_ON_DARK = "#4dabf7"
NEUTRAL = "#868e96"

GOOD = "#2b8a3e"
CAUTION = "#d9770a"
BAD = "#c92a2a"

# The first five are from Okabe and Ito's set for colour-blind readers. All show on white and black.
_HUES = (
    "#e69f00",
    "#56b4e9",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#7057c9",
    "#d8cf4a",
    "#a3325f",
    "#8fd9c4",
    "#7d6234",
)
_SHADES = (0.0, -0.3, 0.4, -0.15, 0.2, -0.45)


def condition_colours(conditions: Iterable[str]) -> dict[str, str]:
    """A colour for each condition, by its first place in `conditions`; sixty differ.

    A campaign names its conditions in the order they came, so that no fit changes a colour.
    """
    return {
        name: _shade(_HUES[place % len(_HUES)], _SHADES[place // len(_HUES) % len(_SHADES)])
        for place, name in enumerate(dict.fromkeys(conditions))
    }


def translucent(colour: str, opacity: float) -> str:
    """A "#rrggbb" colour as CSS and Plotly write it with an opacity from 0 to 1."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity:g})"


def ink_on(colour: str) -> str:
    """Black or white, whichever reads better on that colour."""
    red, green, blue = bytes.fromhex(colour[1:])
    return "#0d1b2a" if 0.299 * red + 0.587 * green + 0.114 * blue > 135 else "#ffffff"


def _shade(colour: str, share: float) -> str:
    """The colour mixed with that share of white, or of black where the share is negative."""
    goal = 255 if share > 0 else 0
    parts = (round(part + (goal - part) * abs(share)) for part in bytes.fromhex(colour[1:]))
    return "#" + bytes(parts).hex()
