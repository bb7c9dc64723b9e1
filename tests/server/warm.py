"""Imports all that a server needs, so that each forked server starts at once."""

from importlib import import_module

for module in ("app", "server.running", "core.workspace.tasks.import", "core.workspace.tasks.fit"):
    import_module(module)
for kind in ("match", "merge", "cut"):
    import_module(f"core.workspace.tasks.{kind}")
import_module("scipy.signal")
