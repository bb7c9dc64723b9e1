"""Column headings as people write them: the unit in a name, and the names that mean time."""

import re
import unicodedata

from ..signals.units import is_blank, quantity

_TIME_WORDS = (
    "time|times|timestamp|timestamps|datetime|clock|elapsed|runtime|reltime|abstime|systime|utc|"
    "epoch|zeit|uhrzeit|messzeit|zeitstempel|temps|heure|horodatage|tiempo|hora|tempo|tijd|tid|aika|"
    "czas|čas|idő|zaman|время|时间|時間|時刻|时刻|时间戳|시간"
)
_QUALIFIERS = (
    "rel|relative|abs|absolute|elapsed|date|and|stamp|system|sys|local|unix|gps|log|logger|sample|"
    "run|test|sim|simulation|session|total|measurement|device|host|pc|base|vector|channel|of|day|in"
)
_TIME_NAME = re.compile(
    rf"(?:(?:{_QUALIFIERS}|{_TIME_WORDS}) )*(?:{_TIME_WORDS})(?: (?:{_QUALIFIERS}|\d+))*"
    r"|t|t \d+|ts|x value|millis|micros"
    r"|(?:elapsed )?(?:milli|micro|nano)?(?:seconds|secs?)(?: elapsed)?"
    # catman names a time channel after its device or its rate.
    r"|(?:time|zeit) .*(?:device|sample rate|messrate|abtastrate).*"
)
_OTHER_UNITS = re.compile(
    r"[°º]\s?[CFK]?|deg ?[CF]|[mµμuk]?(?:A|l|L|J|g|Ohm|Ω)(?:/\w+)?|K|C"
    r"|dB\w*|1/\w+|counts?|LSB|ppm|U/min"
)
# After an underscore these are more often a position or an axis than a unit.
_NOT_SUFFIXES = {"in", "ft", "h", "v", "w", "tf", "kp", "lb", "rev", "min", "gs", "gn", "us", "pa"}


def is_unit(text: str) -> bool:
    """Whether the text is a unit, going by its looks alone."""
    text = text.strip(" []()")
    return quantity(text) is not None or _OTHER_UNITS.fullmatch(text) is not None


def bare_unit(text: str) -> str:
    """A cell of a row of units, without its brackets; blank for a placeholder such as "-"."""
    text = text.strip()
    if len(text) > 1 and text[0] + text[-1] in ("[]", "()", "{}", "<>", '""'):
        text = text[1:-1].strip()
    return "" if is_blank(text) else text


def split_heading(heading: str) -> tuple[str, str]:
    """(name, unit) of "Fz [kN]", "Fz (kN)", "Fz / kN", "Fz, kN" or "Fz in kN".

    Only square brackets make a unit of any text: "Force (left)" is a name.
    """
    heading = " ".join(heading.split())
    match = re.fullmatch(r"(.*?\S)( / | |_|)[\[［【]([^\[\]]*)[\]］】]", heading)  # noqa: RUF001
    # "wheel[2]" is an element of an array, not a channel in the unit 2.
    if match and (match[2] == " " or not match[3].isdigit()):
        return match[1], bare_unit(match[3])
    for pattern in (
        r"(.*?\S)[ _]?[(（{<]([^(]*)[)）}>]",  # noqa: RUF001
        r"(.*\S)\s*\((.*\(.*\).*)\)",
        r"(.*?\S)(?: / | in |, ?| \| )(.+)",
        r"([^/]*[^/\s])/(.{2,}|s|N|g)",
    ):
        match = re.fullmatch(pattern, heading)
        if match and (is_unit(match[2]) or match[2] in ("-", "")) and not _is_unit_only(heading):
            return match[1], bare_unit(match[2])
    return heading, ""


def _is_unit_only(heading: str) -> bool:
    return "/" in heading and " " not in heading and quantity(heading) is not None


def suffix_unit(name: str) -> tuple[str, str]:
    """(name, unit) of "Fz_kN" or "Fz kN"; the name as it is where it ends in no unit."""
    match = re.fullmatch(r"(.*[^\W_])[_ .-]+([^\s_]+)", name)
    if match and match[2].casefold() not in _NOT_SUFFIXES and quantity(match[2]):
        return match[1], match[2]
    return name, ""


def time_heading(name: str, unit: str = "") -> str | None:
    """None unless the heading is that of a time column; else its unit, which may be blank.

    "Time", "t", "Zeit", "time_ms" and "Timestamp (UTC)" are; "Lap time" and "T [°C]" are not.
    """
    text = unicodedata.normalize("NFKC", name).lstrip("#%/ ")
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold())
    if unit and is_unit(unit) and quantity(unit) != "time":
        return None
    stated = unit if quantity(unit) == "time" else ""
    in_name = next((word for word in reversed(words) if quantity(word) == "time"), "")
    rest = [word for word in words if word != in_name]
    format_free = re.sub(r"( (?:yyyy|yy|mm|dd|hh|ss|f+|sss|iso|0+))+$", "", " ".join(rest))
    if _TIME_NAME.fullmatch(" ".join(words)) or _TIME_NAME.fullmatch(format_free):
        return stated or in_name
    return None
