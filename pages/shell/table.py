"""The pages, in the order of the workflow."""

from dataclasses import dataclass
from types import ModuleType

from pages import (
    adapt,
    compare,
    cut,
    durability,
    estimate,
    jobs,
    loads,
    merge,
    model,
    report,
    runs,
    signals,
)
from pages import bin as bin_page


@dataclass(frozen=True)
class Page:
    """module: has `layout(view)` and `register(app, context)`.

    part_of: the page that leads to it, and that stands for it in the side bar.
    """

    title: str
    question: str
    module: ModuleType
    needs_campaign: bool = True
    part_of: str = ""


PAGES = {
    "runs": Page("Runs", "Is my data in, and is it sound?", runs),
    "merge": Page("Merge", "Which loggers recorded one drive?", merge, part_of="runs"),
    "cut": Page("Cut", "Where are the runs in this recording?", cut, part_of="runs"),
    "signals": Page("Signals", "What is in it?", signals),
    "model": Page("Model", "What do I fit on?", model),
    "estimate": Page("Estimate", "What were the loads, and can I trust them?", estimate),
    "adapt": Page("Adapt", "Is it still the same vehicle?", adapt),
    "compare": Page("Compare", "Is this better than the alternatives?", compare),
    "durability": Page("Durability", "Does it do the same damage?", durability),
    "loads": Page("Loads", "What does the design team need?", loads),
    "report": Page("Report", "What do I send?", report),
    "jobs": Page("Jobs", "What is running, and what has run?", jobs, needs_campaign=False),
    "bin": Page("Bin", "What was deleted?", bin_page, needs_campaign=False),
}
