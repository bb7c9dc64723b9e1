"""The pages, in the order of the workflow."""

import importlib
import importlib.util
from dataclasses import dataclass
from types import ModuleType


@dataclass(frozen=True)
class Page:
    """module: has `layout(view)` and `register(app, context)`."""

    title: str
    question: str
    module: ModuleType
    needs_campaign: bool = True


PAGES = {
    name: Page(name.title(), question, importlib.import_module(f"pages.{name}"), needs)
    for name, question, needs in (
        ("runs", "Is my data in, and is it sound?", True),
        ("signals", "What is in it?", True),
        ("model", "What do I fit on?", True),
        ("estimate", "What were the loads, and can I trust them?", True),
        ("compare", "Is this better than the alternatives?", True),
        ("durability", "Does it do the same damage?", True),
        ("report", "What do I send?", True),
        ("jobs", "What is running, and what has run?", False),
        ("bin", "What was deleted?", False),
    )
    if importlib.util.find_spec(f"pages.{name}")
}
