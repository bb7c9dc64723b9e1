"""Addresses and typed values, without a browser."""

import json
import re

import pytest

from core.errors import WheelforceError
from core.workspace import Workspace
from pages.context import Context, Form
from pages.shell.table import PAGES
from tests.pages.small_campaign import add_fitted, samples


@pytest.fixture(scope="module")
def context(tmp_path_factory):
    folder = tmp_path_factory.mktemp("context")
    with Workspace(folder / "workspace") as workspace:
        add_fitted(workspace, folder, lap=samples(3))
        yield Context(workspace, lambda _, compute: compute(), lambda: True, lambda: "", "/loads/")


@pytest.mark.parametrize(
    ("text", "value"), [("204,8", 204.8), (" −1 ", -1), ("1e6", 1e6), ("0,125", 0.125), ("", None)]
)
def test_numbers_are_read_as_people_type_them(text, value):
    assert Form({"x": [text]}).number("x") == value


@pytest.mark.parametrize("text", ["1,000", "1,000.5", "nan", "inf", "5 Hz"])
def test_a_number_in_doubt_is_refused(text):
    with pytest.raises(WheelforceError, match=text):
        Form({"x": [text]}).number("x")


def test_a_link_keeps_the_prefix_and_only_the_shared_selection(context):
    campaign = context.workspace.campaigns.default().id
    view = context.view("/loads/signals?run=a%26b&channels=x&channels=y")
    same, other = context.view(view.link(start=2)), context.view(view.link("model"))
    assert view.link("model").startswith("/loads/model?")
    assert same.values == {**view.values, "campaign": [campaign], "start": ["2"]}
    assert other.values == {"run": ["a&b"], "campaign": [campaign]}


def test_choosing_nothing_differs_from_not_choosing():
    assert Form({}).choices("x", "ab", ["a"]) == ["a"]
    assert Form({"x": ["gone"]}).choices("x", "ab", ["a"]) == ["a"]
    assert Form({"x": [""]}).choices("x", "ab", ["a"]) == []


@pytest.mark.parametrize("name", ["runs", "signals", "model", "estimate"])
@pytest.mark.parametrize("tab", ["result", "fit", "advice"])
def test_a_stale_link_still_gives_the_page(context, name, tab):
    keys = "run model target channels conditions resolution of with singles runs inputs source"
    stale = "&".join(f"{key}=gone" for key in keys.split())
    view = context.view(f"/loads/{name}?{stale}&tab={tab}&start=900&stop=-3")
    fresh = context.view(f"/loads/{name}?tab={tab}")

    def figures_and_words(view):
        drawn = json.dumps(PAGES[name].module.layout(view), default=lambda c: c.to_plotly_json())
        return re.sub(r'"/loads/[^"]*"', "", drawn)

    assert figures_and_words(view) == figures_and_words(fresh)
