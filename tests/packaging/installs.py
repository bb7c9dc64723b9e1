"""Virtual environments, and processes started in them."""

import contextlib
import os
import subprocess
import sys
import sysconfig
import time
from dataclasses import dataclass
from pathlib import Path

from tests.cli.running import Finished

CHECKOUT = Path(__file__).resolve().parents[2]
PATIENCE = 180


def uv(*arguments):
    done = subprocess.run([sys.executable, "-m", "uv", *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@dataclass(frozen=True)
class Environment:
    """folder: where its commands run; it holds nothing of the checkout."""

    folder: Path

    def _path(self, name):
        base = str(self.folder / "venv")
        return Path(sysconfig.get_path(name, "venv", {"base": base, "platbase": base}))

    @property
    def packages(self):
        return self._path("purelib")

    @property
    def python(self):
        return self._path("scripts") / ("python.exe" if os.name == "nt" else "python")

    @contextlib.contextmanager
    def start(self, program, *arguments, **options):
        """A process that is ended on leaving."""
        variables = {
            k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "WHEELFORCE"))
        }
        command = [self._path("scripts") / program, *map(str, arguments)]
        with subprocess.Popen(command, env=variables, **{"cwd": self.folder, **options}) as process:
            try:
                yield process
            finally:
                process.kill()

    def run(self, program, *arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with self.start(program, *arguments, **pipes) as process:
            out, err = process.communicate(timeout=PATIENCE)
            return Finished(process.returncode, out, err)


def new_environment(folder, libraries=None):
    """libraries: another environment's packages, lent without its editable installs."""
    uv("venv", "--no-project", "--python", sys.executable, folder / "venv")
    environment = Environment(folder)
    if libraries:
        (environment.packages / "lent.pth").write_text(str(libraries), encoding="utf-8")
    return environment


def wait_for(condition, *processes):
    """The first true value of `condition`, as long as the processes live."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert all(process.poll() is None for process in processes), "a process ended early"
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return value
