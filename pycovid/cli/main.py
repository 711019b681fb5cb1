"""The `pycovid` command. Command modules import the library late, to keep --help quick."""

import sys
from typing import Annotated

import typer

from pycovid import __version__
from pycovid.cli import compare, doctor, facts, fit, forecast, inspect, simulate, transmission
from pycovid.errors import EngineError, InputError, PycovidError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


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
    """Trend, growth rate and reproduction number from noisy daily deaths.

    Start with: pycovid fit --example
    """


app.command("fit")(fit.command)
app.command("facts")(facts.command)
app.command("compare-methods")(compare.command)
app.command("simulate")(simulate.command)
app.command("transmission")(transmission.command)
app.command("inspect")(inspect.command)
app.command("forecast-cases")(forecast.command)
app.command("doctor")(doctor.command)


def main() -> None:
    try:
        app(prog_name="pycovid")
    except (PycovidError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError | EngineError | OSError) else 1)
