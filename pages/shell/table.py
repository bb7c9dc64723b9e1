"""The pages, in the order of the workflow."""

from dataclasses import dataclass
from types import ModuleType

from pages import bin as bin_page
from pages import compare, durability, estimate, jobs, loads, model, report, runs, signals


@dataclass(frozen=True)
class Page:
    """module: has `layout(view)` and `register(app, context)`."""

    title: str
    question: str
    module: ModuleType
    needs_campaign: bool = True


PAGES = {
    "runs": Page("Runs", "Is my data in, and is it sound?", runs),
    "signals": Page("Signals", "What is in it?", signals),
    "model": Page("Model", "What do I fit on?", model),
    "estimate": Page("Estimate", "What were the loads, and can I trust them?", estimate),
    "compare": Page("Compare", "Is this better than the alternatives?", compare),
    "durability": Page("Durability", "Does it do the same damage?", durability),
    "loads": Page("Loads", "What does the design team need?", loads),
    "report": Page("Report", "What do I send?", report),
    "jobs": Page("Jobs", "What is running, and what has run?", jobs, needs_campaign=False),
    "bin": Page("Bin", "What was deleted?", bin_page, needs_campaign=False),
}
