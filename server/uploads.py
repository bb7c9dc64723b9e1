"""The routes that `assets/upload.js` talks to."""

from dataclasses import asdict
from typing import Any, TypeVar

from flask import Flask, abort, request

from core.workspace import Workspace
from server.access import log, user

LARGEST_REQUEST = 16 << 20

Value = TypeVar("Value")


def add_uploads(server: Flask, workspace: Workspace) -> None:
    @server.post("/uploads")
    def begin_upload() -> dict[str, Any]:
        name, size, key = _field("name", str), _field("size", int), _field("key", str)
        return asdict(workspace.uploads.begin(name, size, f"{user()} {key}"))

    @server.put("/uploads/<upload_id>/<int:offset>")
    def receive_chunk(upload_id: str, offset: int) -> dict[str, Any]:
        return asdict(workspace.uploads.receive(upload_id, offset, request.get_data(cache=False)))

    @server.post("/imports")
    def import_uploads() -> dict[str, str]:
        ids = [str(upload) for upload in _field("uploads", list)]
        job = workspace.uploads.finish(_field("campaign", str), ids)
        log.info("%r uploaded for job %s: %r", user() or request.remote_addr, job.id, job.name)
        return {"job": job.id, "campaign": job.campaign}


def _field(name: str, kind: type[Value]) -> Value:
    body = request.get_json()
    value = body.get(name) if isinstance(body, dict) else None
    if not isinstance(value, kind):
        abort(400, f'The request needs "{name}" as {kind.__name__}.')
    return value
