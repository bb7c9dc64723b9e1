"""Runs the command line in this process."""

import contextlib
import io
import json
from dataclasses import dataclass

from cli.main import main


def _refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


@dataclass(frozen=True)
class Finished:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=_refuse)

    @property
    def sentence(self):
        """The one line of a refusal."""
        assert self.code != 0
        assert self.out == ""
        (line,) = self.err.splitlines()
        return line


def wheelforce(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            return Finished(stop.code, out.getvalue(), err.getvalue())
    raise AssertionError("the command did not exit")
