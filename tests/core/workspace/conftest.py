import pytest

from core.workspace import Workspace
from tests.core.workspace.making import fill


@pytest.fixture
def workspace(tmp_path):
    with Workspace(tmp_path / "workspace") as opened:
        yield opened


@pytest.fixture
def campaign(workspace):
    return workspace.campaigns.create("Vehicle")


@pytest.fixture
def filled(workspace, tmp_path):
    return fill(workspace, tmp_path / "files")
