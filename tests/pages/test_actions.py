from core.workspace import Workspace
from pages.context import Context
from server import application


class Unique(dict):
    def __setitem__(self, name, action):
        assert name not in self, f'Two pages have an action "{name}", and one would be lost.'
        super().__setitem__(name, action)

    def update(self, actions=(), **named):
        for name, action in dict(actions, **named).items():
            self[name] = action

    def __ior__(self, actions):
        self.update(actions)
        return self


def test_no_two_pages_give_an_action_the_same_name(tmp_path, monkeypatch):
    actions = Unique()
    monkeypatch.setattr(application, "Context", lambda *given: Context(*given, actions=actions))
    with Workspace(tmp_path) as workspace:
        application.create_app(workspace)
    assert "edit_channel" in actions
