"""The pages are what reads some stored results, such as advice."""

import json

from app import create_app
from core.workspace import Workspace
from pages.shell.table import PAGES
from tests.core.workspace.test_formats_kept import every_version, unpacked
from tests.server.using import draw


@every_version
def test_every_page_shows_a_workspace_of_an_earlier_release(tmp_path, version):
    with Workspace(unpacked(tmp_path, version)) as workspace:
        client, model = create_app(workspace).server.test_client(), workspace.models.all()[1].id
        drawn = json.dumps([draw(client, page, model=model, tab="advice") for page in PAGES])
    assert "Fit on " in drawn and "Work it out" not in drawn
    assert "went wrong" not in drawn and "Out of date" not in drawn
