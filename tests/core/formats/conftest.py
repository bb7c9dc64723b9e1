import pytest

from core.formats import ReadOptions, read_run


@pytest.fixture
def read_bytes(tmp_path):
    """Saves the bytes as a file and reads it."""

    def read(data, name="run.dat", **options):
        (tmp_path / name).write_bytes(data)
        return read_run(tmp_path / name, ReadOptions(**options))

    return read
