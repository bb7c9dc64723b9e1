"""What a channel's name and unit say of its position, in the spellings that test teams use."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import cast

from ..units import is_blank, quantity
from .layout import Corner, Direction, Kind, Place, Position


def _table(meanings: Mapping[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


# English, German, French, Italian, Spanish, Chinese, and the axle numbers of vehicle simulators.
_CORNERS = _table(
    {
        "FL": "fl lf lhf flh vl lv avg asx antsx l1 1l 左前 前左",
        "FR": "fr rf rhf frh vr rv avd adx antdx r1 1r 右前 前右",
        "RL": "rl lr lhr rlh bl hl arg psx postsx l2 2l 左后 后左 左後",
        "RR": "rr rhr rrh br hr ard pdx postdx r2 2r 右后 后右 右後",
    }
)
_AXLES = _table(
    {
        "F": "front frt fnt fr ft f vorn vorne va avant av ant anteriore delantera delantero",
        "R": "rear rr back hinten ha arriere ar post posteriore trasera trasero",
    }
)
_SIDES = _table(
    {
        "L": "left lft lh lhs lt l links li gauche sx sinistra izq izquierda izquierdo",
        "R": "right rgt rh rhs rt r rechts re droite droit dx destra der derecha derecho",
    }
)
_PLACES = _table(
    {
        "body": "body bdy chassis frame sprung tower dome top topmount aufbau karosserie dom "
        "caisse scocca 车身",
        "wheel": "hub wheel whl wc knuckle spindle axle unsprung upright rad radtrager nabe "
        "achse roue moyeu fusee mozzo ruota rueda 轴头 车轮 轮心",
    }
)
_DIRECTIONS = _table(
    {
        "x": "x ax gx fx mx tx long lon longitudinal langs 纵向",
        "y": "y ay gy fy my ty lat lateral side quer 侧向 横向",
        "z": "z az gz fz mz tz vert ver vertical vertikal normal hoch 垂向",
    }
)
_KINDS = _table(
    {
        "force": "fx fy fz force kraft",
        "moment": "mx my mz tx ty tz moment torque",
        "acceleration": "ax ay az gx gy gz acc accel acceleration beschl beschleunigung",
        "travel": "travel trav defl deflection disp displacement stroke jounce susp suspension "
        "damper shock pot lvdt weg federweg debattement",
    }
)
_KIND_OF_QUANTITY = {"force": "force", "moment": "moment", "acceleration": "acceleration"}
_OTHER_LENGTHS = frozenset(
    {"distance", "dist", "odometer", "odo", "altitude", "alt", "gps", "radius", "rack", "pedal"}
)
_GLUED = sorted(
    {"wft", "x", "y", "z"}
    | {w for t in (_CORNERS, _AXLES, _SIDES, _PLACES, _DIRECTIONS, _KINDS) for w in t if w[1:]},
    key=lambda word: (-len(word), word),
)
_CHINESE = "|".join(word for word in _GLUED if not word.isascii())
_WORD = re.compile(
    rf"{_CHINESE}|(?<![A-Za-z0-9])(?:[LRlr][12]|[12][LRlr])(?![A-Za-z0-9])"
    r"|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]"
)
_LONGEST_GLUED = 24


def words(name: str) -> list[str]:
    """The name's words in lower case, parted at signs, capitals and digits: FzFL, WFTLFFX."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    found = [word.lower() for word in _WORD.findall(plain)]
    return [part for word in found for part in _unglued(word) or [word]]


def _unglued(word: str) -> list[str]:
    """The known words that make up the whole of `word`; none if they do not."""
    if word in _GLUED:
        return [word]
    for head in _GLUED if len(word) <= _LONGEST_GLUED else ():
        if word.startswith(head) and (rest := _unglued(word[len(head) :])):
            return [head, *rest]
    return []


def sensor_of(name: str) -> tuple[str, ...]:
    """What the axes of one sensor have in common: the name without direction and quantity."""
    apart = {*_DIRECTIONS, "force", "moment", "torque", "kraft", "f", "m"}
    return tuple(word for word in words(name) if word not in apart)


def read_position(name: str, unit: str) -> Position:
    parts = words(name)
    kind = _kind(parts, unit)
    place, direction = _meaning(parts, _PLACES), _meaning(parts[::-1], _DIRECTIONS)
    if kind == "travel":
        place, direction = "suspension", direction or "z"
    elif kind in ("force", "moment") and direction:
        place = place or "wheel"
    elif not kind and not direction:
        place = ""
    return Position(_corner(parts), cast(Place, place), cast(Direction, direction), kind)


def _meaning(parts: Sequence[str], table: Mapping[str, str]) -> str:
    return next((table[part] for part in parts if part in table), "")


def _kind(parts: Sequence[str], unit: str) -> Kind:
    """The unit decides; only a channel without one goes by its name."""
    if is_blank(unit):
        return cast(Kind, _meaning(parts, _KINDS))
    if quantity(unit) == "length":
        return "" if _OTHER_LENGTHS.intersection(parts) or unit.strip() == "km" else "travel"
    return cast(Kind, _KIND_OF_QUANTITY.get(quantity(unit) or "", ""))


def _corner(parts: Sequence[str]) -> Corner:
    """An axle beside a side comes first: Fr_L is front left, though FR alone is front right."""
    for first, second in pairwise(parts):
        for axle, side in ((first, second), (second, first)):
            if axle in _AXLES and side in _SIDES:
                return cast(Corner, _AXLES[axle] + _SIDES[side])
            if axle == "r" and side in _SIDES and (side == "r" or _SIDES[side] == "L"):
                return cast(Corner, "R" + _SIDES[side])
    whole = _meaning(parts[::-1], _CORNERS)
    axle, side = (_meaning([p for p in parts if p[1:]], table) for table in (_AXLES, _SIDES))
    return cast(Corner, whole or (axle + side if axle and side else ""))
