import shutil
import subprocess
import sys
from pathlib import Path

import pytest


def test_a_really_full_and_a_really_read_only_disk(tmp_path):
    """A 64 MB disk in a mount namespace, which goes with the process."""
    disk = tmp_path / "disk"
    disk.mkdir()
    script = 'mount -t tmpfs -o size=64m small "$0" && exec "$@"'
    mounted = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, disk]
    if (
        not shutil.which("unshare")
        or subprocess.run([*mounted, "true"], capture_output=True).returncode
    ):
        pytest.skip("this system does not let a test mount a small disk")
    scenario = [sys.executable, "-m", "tests.server.small_disk", disk, tmp_path]
    ended = subprocess.run(
        [*mounted, *scenario], cwd=Path(__file__).parents[2], capture_output=True, text=True
    )
    assert ended.returncode == 0, ended.stderr
