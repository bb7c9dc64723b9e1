"""Where on the vehicle each channel sits. It groups pages and reports; no fit depends on it."""

from .layout import COMPONENTS, CORNER_NAMES, CORNERS, Corner, Layout, LoadGrid, Position
from .proposal import propose

__all__ = [
    "COMPONENTS",
    "CORNERS",
    "CORNER_NAMES",
    "Corner",
    "Layout",
    "LoadGrid",
    "Position",
    "propose",
]
