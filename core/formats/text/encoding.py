"""Telling text from other files, and finding its encoding."""

import codecs
import re

WESTERN = "cp1252"
LEGACY_ENCODINGS = (
    WESTERN,
    "cp1250",
    "cp1251",
    "gb18030",
    "cp932",
    "cp949",
    "big5",
    "cp850",
    "mac_roman",
)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What a run's headings are likely to hold. Only the right code page spells these out.
_TELLTALES = re.compile(
    r"°[CF/\])]|℃|/s²|[µμ][mesVε]|[Вв]ремя|[Сс]ила|[Уу]скорение|[Кк]анал|"  # noqa: RUF001
    r"时间|時間|時刻|速度|位移|変位|荷重|载荷|通道|시간|속도|변위|하중|[Čč]as\b|[Ss]iła|Idő|"
    r"länge|Länge|ccélé|éplac|ción|ção"
)
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_GARBLED = re.compile(r"[\x80-\xff\u0152-\u2122]{3}|\ufffd")


def unicode_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark or the pattern of zero bytes gives away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = (half.count(0) / max(len(half), 1) for half in (head[::2], head[1::2]))
    if max(even, odd) > 0.7 and min(even, odd) < 0.05:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def find_encoding(head: bytes, chosen: str | None) -> str:
    """chosen: the user's answer. A file that is plainly Unicode is read as such all the same."""
    if marked := unicode_encoding(head):
        return marked
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Ties go to the first: Windows' Western page is by far the commonest.
        return chosen or max(
            (*LEGACY_ENCODINGS, "utf-8"),
            key=lambda name: len(_TELLTALES.findall(head[: 1 << 14].decode(name, "replace"))),
        )
    return "utf-8"


def is_garbled(text: str) -> bool:
    """Whether text read as Western looks like another script's bytes."""
    return _GARBLED.search(text) is not None


def looks_like_text(head: bytes) -> bool:
    """head: a file's first bytes. A logger that lost power leaves zeros after its last line."""
    text = head.decode(unicode_encoding(head) or "latin-1", "replace").rstrip("\0\r\n")
    markup = re.match(r"\s*(<[?!a-zA-Z]|%PDF|\{\\rtf|\{\s*\"|\[\s*\{)", text)
    return bool(text) and not markup and len(_CONTROLS.findall(text)) <= len(text) // 200
