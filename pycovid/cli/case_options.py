"""Options that the two case-based commands share."""

from typing import Annotated, Any

import typer


def model_option(text: str, metavar: str = "N", **details: Any) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Model", **details)


def data_option(text: str, metavar: str, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel="Data")


Population = Annotated[
    float | None, data_option("People in the location, if not in the data.", "N")
]


def given(**options: Any) -> dict[str, Any]:
    """The options that were set, so that defaults are written only in the library."""
    return {name: value for name, value in options.items() if value is not None}
