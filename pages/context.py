"""What a page is given: the address to draw from, and the forms that its actions receive."""

import base64
import binascii
import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar
from urllib.parse import parse_qs, urlencode, urlsplit

from core.charts.chart import Chart
from core.errors import WheelforceError
from core.workspace import Workspace
from core.workspace.storage.records import Campaign, Job

T = TypeVar("T")
Function = TypeVar("Function", bound=Callable[..., Any])

SHARED_KEYS = ("campaign", "model", "run", "target")
"""The part of the selection that follows the user from page to page."""


def viewer_safe(callback: Function) -> Function:
    """Mark a callback that only reads. The server refuses all others to a read-only viewer."""
    vars(callback)["viewer_safe"] = True
    return callback


@dataclass(frozen=True)
class Form:
    """Named texts from the browser."""

    values: Mapping[str, Sequence[str]]

    def texts(self, key: str) -> list[str]:
        return [text for text in self.values.get(key, ()) if text]

    def text(self, key: str, default: str = "") -> str:
        return next(iter(self.texts(key)), default)

    def flag(self, key: str) -> bool:
        return self.text(key, "0") != "0"

    def choice(self, key: str, options: Collection[str], default: str = "") -> str:
        """The value if it is among `options`, else `default` if that is, else the first."""
        known = [text for text in (self.text(key), default) if text in options]
        return next(iter(known or options), "")

    def choices(self, key: str, options: Collection[str], default: Sequence[str]) -> list[str]:
        """The values that are among `options`; `default` until the user has made a choice."""
        known = [text for text in dict.fromkeys(self.texts(key)) if text in options]
        return known if known or (key in self.values and not self.texts(key)) else list(default)

    def number(self, key: str, default: float | None = None) -> float | None:
        """A decimal comma will do."""
        text = self.text(key).strip()
        if not text:
            return default
        if re.fullmatch(r"[-−]?[1-9]\d{0,2},\d{3}", text):
            raise WheelforceError(
                f'"{text}" can be read in two ways; type {text.replace(",", "")} '
                f"or {text.replace(',', '.')}."
            )
        try:
            value = float(text.replace(",", ".").replace("−", "-"))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise WheelforceError(f'"{text}" is not a number; type one such as 2.5.')
        return value

    def required_number(self, key: str, what: str) -> float:
        value = self.number(key)
        if value is None:
            raise WheelforceError(f"Type a number for {what}.")
        return value

    def file(self, key: str) -> bytes | None:
        try:
            return base64.b64decode(self.text(key), validate=True) or None
        except binascii.Error:
            raise WheelforceError("The file did not arrive whole; choose it again.") from None


@dataclass(frozen=True)
class Outcome:
    """What the browser does after an action.

    link: the address to go to. undo: the bin entry that an Undo button restores.
    job: a job whose end is to be told.
    """

    message: str = ""
    link: str = ""
    undo: str = ""
    job: Job | None = None


Action = Callable[["View", Form], Outcome]


@dataclass
class Context:
    """What the server lends the pages, and what they register with the shell.

    can_edit, user: asked within a request; the user is "" without sign-in.
    actions: every write, by name. timelines: page → its time chart, drawn again on a zoom.
    downloads: name → what makes a small file from an address: its name and its content.
    """

    workspace: Workspace
    cached: Callable[[tuple[Any, ...], Callable[[], Any]], Any]
    can_edit: Callable[[], bool]
    user: Callable[[], str]
    root: str = "/"
    actions: dict[str, Action] = field(default_factory=dict)
    downloads: dict[str, Callable[["View"], tuple[str, bytes]]] = field(default_factory=dict)
    timelines: dict[str, Callable[["View"], Chart]] = field(default_factory=dict)

    def view(self, address: str) -> "View":
        parts = urlsplit(address)
        page = f"{parts.path}/".removeprefix(self.root).strip("/")
        return View(parse_qs(parts.query, keep_blank_values=True), page or "runs", self)


@dataclass(frozen=True)
class View(Form):
    """One user's address: a page, and the selection on it."""

    page: str
    context: Context

    @property
    def workspace(self) -> Workspace:
        return self.context.workspace

    @cached_property
    def editor(self) -> bool:
        return self.context.can_edit()

    @cached_property
    def open_campaign(self) -> Campaign | None:
        """The address's campaign, or the newest where it names none."""
        campaigns = self.workspace.campaigns
        named = self.text("campaign")
        return campaigns.find(named) if named else campaigns.default()

    @property
    def campaign(self) -> Campaign:
        if self.open_campaign is None:
            raise WheelforceError("That campaign is no longer here; pick another in the header.")
        return self.open_campaign

    def url(self, route: str) -> str:
        return self.context.root + route.lstrip("/")

    def link(self, page: str | None = None, **changes: str | float | Sequence[str] | None) -> str:
        """This address with `changes`; None removes a key. Another page keeps the shared keys."""
        page = page or self.page
        kept = {k: v for k, v in self.values.items() if page == self.page or k in SHARED_KEYS}
        campaign = self.open_campaign.id if self.open_campaign else None
        query = {**kept, "campaign": campaign, **changes}
        pairs = urlencode({k: v for k, v in query.items() if v is not None}, doseq=True)
        return self.url(f"{page}?{pairs}" if pairs else page)

    def download(self, name: str, **changes: str) -> str:
        """Where the entry of `downloads` makes its file of this selection, with `changes`."""
        query = urlsplit(self.link(None, **changes)).query
        return self.url(f"download/views/{name}?{query}")

    def fresh_link(self, page: str, campaign: str | None) -> str:
        """A page of another campaign, with nothing selected."""
        return self.url(f"{page}?campaign={campaign}" if campaign else page)

    def cached(self, key: tuple[Any, ...], compute: Callable[[], T]) -> T:
        value: T = self.context.cached(key, compute)
        return value
