"""Compare: which of two models to use, and whether a model's method beats simpler ones."""

from dash import Dash
from dash.development.base_component import Component

from components.panels import tabs
from pages.compare import methods, two_models
from pages.context import Context, View
from pages.selection import chosen_model, no_model

_PARTS = {"models": "Two models", "methods": "Methods"}


def layout(view: View) -> list[Component | None]:
    model = chosen_model(view)
    if model is None:
        return [no_model(view)]
    several = len(view.workspace.models.all(view.campaign.id)) > 1
    part = view.choice("part", _PARTS, "models" if several else "methods")
    return [
        tabs({title: view.link(part=name) for name, title in _PARTS.items()}, _PARTS[part]),
        *(two_models if part == "models" else methods).sections(view, model),
    ]


def register(app: Dash, context: Context) -> None:
    context.actions |= {"compare": methods.start, "compare_models": two_models.start}
    context.downloads |= {"two-models": two_models.download, "methods": methods.download}
