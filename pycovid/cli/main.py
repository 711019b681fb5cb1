"""The `pycovid` command. Command modules import the library late, to keep --help quick."""

import functools
import sys
from typing import Annotated

import typer

from pycovid import __version__
from pycovid.cli import (
    alerts,
    backtest,
    compare,
    doctor,
    facts,
    fit,
    forecast,
    forecast_cases,
    inspect,
    nowcast,
    outbreak,
    simulate,
    transmission,
)
from pycovid.cli.conclusion import guarded
from pycovid.cli.console import in_shell, tell
from pycovid.cli.flags import with_flags
from pycovid.cli.help import GuidedCommand, Overview
from pycovid.errors import EngineError, InputError, PycovidError
from pycovid.threads import collect_garbage_seldom

app = typer.Typer(
    cls=Overview,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"pycovid {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Trend, growth, R, nowcasts and forecasts from noisy counts of deaths, cases or admissions."""


@functools.cache
def flags() -> frozenset[str]:
    """The flags of every command."""
    commands = vars(typer.main.get_command(app))["commands"].values()
    options = [option for command in commands for option in command.params]
    return frozenset(flag for option in options for flag in (*option.opts, *option.secondary_opts))


COMMANDS = {
    "forecast": forecast,
    "alerts": alerts,
    "fit": fit,
    "outbreak": outbreak,
    "nowcast": nowcast,
    "backtest": backtest,
    "inspect": inspect,
    "facts": facts,
    "compare-methods": compare,
    "simulate": simulate,
    "transmission": transmission,
    "forecast-cases": forecast_cases,
    "doctor": doctor,
}
for _name, _module in COMMANDS.items():
    app.command(_name, cls=GuidedCommand)(
        in_shell(with_flags(guarded(_name, _module.command)), flags)
    )


def main() -> None:
    collect_garbage_seldom()
    try:
        app(prog_name="pycovid")
    except (PycovidError, OSError) as error:
        tell(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError | EngineError | OSError) else 1)
