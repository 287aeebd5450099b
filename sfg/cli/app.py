"""The list of commands, and how errors and warnings reach the terminal."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

import sfg
from sfg.basics.errors import warn
from sfg.cli import answers, checking, comparing, designing, explaining, files, pictures
from sfg.cli.command import Command
from sfg.cli.messages import in_shell_words
from sfg.cli.status import NOT_DONE, SUCCESS

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    checking.check,
    comparing.compare,
    comparing.repair,
    answers.gain,
    files.info,
    files.convert,
    files.solve,
    explaining.explain,
    answers.noise,
    answers.stability,
    answers.crosscheck,
    designing.tune,
    pictures.draw,
    pictures.plot,
    pictures.report,
):
    app.command(cls=Command)(command)
app.command("yield", cls=Command)(designing.find_yield)  # which Python keeps as a word of its own


@app.callback(invoke_without_command=True)
def _start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Microwave networks as signal-flow graphs. FILE is a data file or a TOML circuit file."""
    if context.invoked_subcommand is None:
        print(f"sfg {sfg.__version__}" if version else context.get_help())
    elif version:
        warn("--version has no effect before a command; give it alone")


def run(arguments: Sequence[str] | None) -> int:
    """Run one command. A mistake gets one line and the status 2, and a warning gets one line."""
    shown: set[str] = set()

    def show_warning(message: Warning | str, *details: object, **more: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            print(f"warning: {in_shell_words(message)}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", sfg.SfgWarning)
        warnings.showwarning = show_warning
        try:
            status = app(arguments, prog_name="sfg", standalone_mode=False)
            return SUCCESS if status is None else int(status)
        except sfg.SfgError as error:
            cause = in_shell_words(error)
        except typer.TyperException as error:
            complaint = in_shell_words(error.format_message()).rstrip(".")
            cause = f"{complaint}; see --help"
    print(f"error: {cause}", file=sys.stderr)
    return NOT_DONE
