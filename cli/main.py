"""Gathers the commands, and turns whatever a user can get wrong into one sentence."""

import dataclasses
import functools
import inspect
import io
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Annotated, Any, get_args

import typer
from typer.models import ArgumentInfo

from cli.output import say, warn
from cli.wildcards import expanded
from core import __version__
from core.errors import WheelforceError

COMMANDS = (
    "serve",
    "info",
    "merge",
    "cut",
    "fit",
    "estimate",
    "adapt",
    "compare",
    "loads",
    "report",
    "advise",
    "stream",
    "simulate",
)
"""Each is the function of that name in the module of that name."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command, by default the one in `sys.argv`, and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page lacks most letters that a channel's name can have.
            stream.reconfigure(errors="backslashreplace")
    command = typer.main.get_command(_application())
    try:
        status = command.main(
            arguments, prog_name="wheelforce", standalone_mode=False, windows_expand_args=False
        )
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        name = context.command_path if context else "wheelforce"
        warn(f"{' '.join(error.format_message().split())} See '{name} --help'.")
        status = 2
    except WheelforceError as error:
        warn(str(error))
        status = 1
    except Exception as error:
        from core.fleet.attempts import explain

        warn(str(explain(error, "The command")))
        status = 1
    sys.exit(status or 0)


def _application() -> typer.Typer:
    # Plain help: rich takes longer to import than the rest takes to answer.
    application = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    application.callback(invoke_without_command=True)(_start)
    for name in COMMANDS:
        application.command(name)(_with_flags(getattr(import_module(f"cli.{name}"), name)))
    return application


def _start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
    traceback: Annotated[
        bool, typer.Option("--traceback", help="Show where an unexpected failure came from.")
    ] = False,
) -> None:
    """Wheelforce estimates wheel loads from accelerometers and suspension deflection.

    Start with 'wheelforce serve', which opens the dashboard. On the command line, 'fit' makes a
    model from runs with a wheel force transducer, and 'estimate' applies it to runs without one.
    """
    if version:
        say(f"wheelforce {__version__}")
        raise typer.Exit
    if traceback:
        import logging

        logging.basicConfig(format="%(message)s")
        logging.getLogger("wheelforce").setLevel(logging.INFO)
    if context.invoked_subcommand is None:
        print(context.get_help())


def _with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """The command with each dataclass parameter spread into one flag per field, listed last."""
    own, flags, groups = [], [], {}
    for parameter in inspect.signature(command, eval_str=True).parameters.values():
        group = parameter.annotation
        if isinstance(group, type) and dataclasses.is_dataclass(group):
            groups[parameter.name] = group
            flags += list(inspect.signature(group).parameters.values())
        else:
            own.append(parameter)
    inputs = {
        each.name
        for each in own
        if any(isinstance(mark, ArgumentInfo) for mark in get_args(each.annotation))
    }

    @functools.wraps(command)
    def gathered(**typed: Any) -> None:
        values = {name: expanded(value, name in inputs) for name, value in typed.items()}
        for name, group in groups.items():
            values[name] = group(*(values.pop(field.name) for field in dataclasses.fields(group)))
        command(**values)

    parameters = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in own + flags]
    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {each.name: each.annotation for each in parameters}
    return gathered
