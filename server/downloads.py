"""Files on their way out. An address holds an id, never a path."""

import io
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from flask import Flask, Response, request, send_file

from core.errors import WheelforceError
from core.estimation.model_file import SUFFIX
from core.export.channels import CHANNEL_LIST
from core.workspace import NotFound, Workspace
from core.workspace.reporting import stored_report
from core.workspace.storage.disk import disk_errors
from core.workspace.storage.names import file_name
from core.workspace.storage.records import model_of
from pages.context import Context
from server.access import for_viewers, log, user

_SHOWN = {
    ".html": "text/html",
    ".pdf": "application/pdf",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}
# A result may have come in an archive, so its scripts get an origin of their own and no network.
_SANDBOX = (
    "sandbox allow-scripts allow-downloads; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data: blob:; font-src data:; frame-ancestors 'self'"
)


def add_downloads(server: Flask, workspace: Workspace) -> None:
    @server.get("/download/runs/<run_id>")
    @for_viewers
    def download_run(run_id: str) -> Response:
        files = workspace.runs.originals(run_id)
        if len(files) == 1:
            return _attachment(files[0], files[0].name)
        name = file_name(f"{workspace.runs.get(run_id).name}.zip")
        return _made_for_sending(lambda folder: _pack(files, folder / name))

    @server.get("/download/models/<model_id>")
    @for_viewers
    def download_model(model_id: str) -> Response:
        workspace.models.load(model_id)  # A damaged file is refused here, not by its next reader.
        name = file_name(workspace.models.get(model_id).name + SUFFIX)
        return _attachment(workspace.models.path(model_id), name)

    @server.get("/download/estimates/<estimate_id>")
    @for_viewers
    def download_estimate(estimate_id: str) -> Response:
        return _made_for_sending(lambda folder: _estimate_file(workspace, estimate_id, folder))

    @server.get("/download/results/<result_id>/<name>")
    @for_viewers
    def download_result(result_id: str, name: str) -> Response:
        path = workspace.results.file(result_id, name)
        mark = " (out of date)" * _is_outdated(workspace, result_id)
        return _attachment(path, path.stem + mark + path.suffix)

    @server.get("/view/results/<result_id>/<name>")
    @for_viewers
    def view_result(result_id: str, name: str) -> Response:
        path = workspace.results.file(result_id, name)
        if path.suffix not in _SHOWN:
            return download_result(result_id, name)
        response = send_file(_present(path), _SHOWN[path.suffix])
        # Browsers show no PDF in a sandbox, and run none of its scripts on this origin.
        policy = "frame-ancestors 'self'" if path.suffix == ".pdf" else _SANDBOX
        response.headers["Content-Security-Policy"] = policy
        response.headers["Cache-Control"] = "private, no-cache"
        log.info("%r viewed %r", user() or request.remote_addr, name)
        return response


def add_view_downloads(server: Flask, context: Context) -> None:
    @server.get("/download/views/<download>")
    @for_viewers
    def download_view(download: str) -> Response:
        if download not in context.downloads:
            raise NotFound("There is no such download; use the button on its page.")
        title, content = context.downloads[download](context.view(request.url))
        return _attachment(io.BytesIO(content), file_name(title))


def _is_outdated(workspace: Workspace, result_id: str) -> bool:
    """A link to a zip of loads or to a report outlasts the page that would warn of this."""
    result = workspace.results.get(result_id)
    if workspace.results.outdated(result_id):
        return True
    if result.kind == "report":
        with suppress(WheelforceError):  # A damaged model does not hold back its report.
            report = stored_report(workspace, model_of(result))
            return bool(report and report.outdated)
    return False


def _estimate_file(workspace: Workspace, estimate_id: str, folder: Path) -> Path:
    """Whatever a user has to know about the file goes with it: in its name, or in a note."""
    export, record = None, workspace.estimates.get(estimate_id)
    if name := request.args.get("profile"):
        export = workspace.profiles.plan(workspace.profiles.get(record.campaign, name), record)
    (loads, posterior), findings = workspace.estimates.write(
        estimate_id,
        folder,
        request.args.get("format", "csv"),
        beside=not export and request.args.get("beside", "0") != "0",
        export=export,
    )
    if request.args.get("part") == "posterior":
        return posterior
    if not export and all(finding.severity == "note" for finding in findings):
        return loads
    files = [loads]
    if remarks := [*findings, *(export.notes if export else ())]:
        files.append(folder / "Read this first.txt")
        files[-1].write_text("".join(f"{remark}\n" for remark in remarks), encoding="utf-8")
    if export:
        files.append(folder / CHANNEL_LIST)
        files[-1].write_bytes(export.channel_list().csv())
    return _pack(files, loads.with_suffix(".zip"))


def _present(path: Path) -> Path:
    if not path.is_file():
        raise NotFound(f"{path.name} is missing from the workspace; restore it from a backup.")
    return path


def _attachment(source: Path | io.FileIO | io.BytesIO, name: str) -> Response:
    content = _present(source) if isinstance(source, Path) else source
    response = send_file(content, "application/octet-stream", True, name)
    response.headers["Cache-Control"] = "no-store"
    log.info("%r downloaded %r", user() or request.remote_addr, name)
    return response


def _pack(files: Sequence[Path], path: Path) -> Path:
    with zipfile.ZipFile(path, "w", strict_timestamps=False) as archive:
        for file in files:
            archive.write(_present(file), file.name)
    return path


class _PassingFile(io.FileIO):
    """A file whose temporary folder goes when the server has sent and closed it."""

    folder: TemporaryDirectory[str]

    def close(self) -> None:
        super().close()
        self.folder.cleanup()


def _made_for_sending(make: Callable[[Path], Path]) -> Response:
    with disk_errors():
        folder = TemporaryDirectory(prefix="wheelforce-", ignore_cleanup_errors=True)
        try:
            path = make(Path(folder.name))
        except BaseException:
            folder.cleanup()
            raise
    file = _PassingFile(path)
    file.folder = folder
    response = _attachment(file, path.name)
    response.content_length = path.stat().st_size
    return response
