"""A company's PowerPoint template, checked and emptied of its own slides."""

import io
import zipfile
from typing import Any

from ..errors import WheelforceError

_LARGEST_UNPACKED = 200 << 20
_TYPES = "[Content_Types].xml"
_TEMPLATE, _DECK = b"presentationml.template.main+xml", b"presentationml.presentation.main+xml"
_OF_THE_TALK = ("/slide", "/thumbnail", "/extended-properties", "/viewProps", "/commentAuthors")


def read_template(content: bytes, name: str) -> bytes:
    """A .pptx or .potx file as a deck with its masters and no slide. `name` is for the error."""
    from lxml.etree import LxmlError
    from pptx import Presentation
    from pptx.exc import PythonPptxError

    try:
        deck = Presentation(_as_deck(content, name))
        _remove_slides(deck)
        if title_layout(deck) is None:
            raise WheelforceError(
                f"{name} has no layout with a title; add the layout Title Only to its slide master."
            )
        emptied = io.BytesIO()
        deck.save(emptied)
    except WheelforceError:
        raise
    except (zipfile.BadZipFile, PythonPptxError, LxmlError, LookupError, ValueError, RuntimeError):
        raise WheelforceError(
            f"{name} is not a PowerPoint file that can be read; save it as .potx or .pptx, "
            "without macros or a password."
        ) from None
    return emptied.getvalue()


def title_layout(deck: Any) -> Any:
    """The layout with a slide's title, high up, and the fewest other places to fill; or None."""

    def rank(layout: Any) -> tuple[bool, bool, int]:
        [title, *_] = titles(layout)
        low = (title.top or 0) > deck.slide_height / 4
        return low, layout.element.get("type") != "titleOnly", len(content_places(layout))

    layouts = (layout for master in deck.slide_masters for layout in master.slide_layouts)
    return min(filter(titles, layouts), key=rank, default=None)


def kind_of(placeholder: Any) -> str:
    return str(placeholder.element.ph.get("type", "obj"))


def titles(layout: Any) -> list[Any]:
    return [place for place in layout.placeholders if kind_of(place) in ("title", "ctrTitle")]


def content_places(layout: Any) -> list[Any]:
    others = ("title", "ctrTitle", "dt", "ftr", "sldNum")
    return [place for place in layout.placeholders if kind_of(place) not in others]


def _as_deck(content: bytes, name: str) -> io.BytesIO:
    """A template differs from a deck in one word, which python-pptx insists on."""
    deck = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as given, zipfile.ZipFile(deck, "w") as written:
        if sum(entry.file_size for entry in given.infolist()) > _LARGEST_UNPACKED:
            raise WheelforceError(
                f"{name} holds over {_LARGEST_UNPACKED >> 20} MB; remove its slides and videos."
            )
        for entry in dict.fromkeys(given.namelist()):
            part = given.read(entry)
            written.writestr(entry, part.replace(_TEMPLATE, _DECK) if entry == _TYPES else part)
    return deck


def _remove_slides(deck: Any) -> None:
    """With all that lists or pictures them, so that nothing of an earlier talk is passed on."""
    for element in deck.element.xpath(
        "p:sldIdLst/p:sldId | p:custShowLst | p:extLst/p:ext[*[local-name()='sectionLst']]"
    ):
        element.getparent().remove(element)
    owners = [deck.part.package, *deck.part.package.iter_parts()]
    for owner in owners:
        links = owner._rels
        for key in [k for k, link in links.items() if link.reltype.endswith(_OF_THE_TALK)]:
            links.pop(key)
