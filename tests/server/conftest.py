import pytest

from app import create_app
from server.settings import Settings
from tests.core.workspace.conftest import campaign, filled, workspace
from tests.pages.conftest import browser, page
from tests.server.using import EDITOR_TOKEN, VIEWER_TOKEN

__all__ = ["browser", "campaign", "filled", "page", "workspace"]


@pytest.fixture
def client(workspace):
    """Of a server with the default settings."""
    return create_app(workspace).server.test_client()


@pytest.fixture
def team_app(workspace):
    """Set up for every address. It listens on none: tests reach it through test clients."""
    settings = Settings("0.0.0.0", editor_token=EDITOR_TOKEN, viewer_token=VIEWER_TOKEN)
    return create_app(workspace, settings)
