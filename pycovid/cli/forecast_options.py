"""What `pycovid forecast` and `pycovid backtest` share."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import typer

from pycovid.cli.assumptions import IntervalOptions
from pycovid.cli.console import tell
from pycovid.cli.inputs import Inputs, report_reading
from pycovid.cli.options import (
    EngineName,
    ReportDelay,
    Seed,
    data_option,
    given,
    model_option,
    parse_report_delay,
)
from pycovid.errors import InputError


def _for_hub(text: str, *names: str, **details: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="hub.csv", **details)


@dataclass(frozen=True)
class ForecastChoices:
    weeks: Annotated[
        int | None, model_option("Weeks to forecast.", metavar="N", show_default="4")
    ] = None
    signals: Annotated[
        list[str] | None,
        data_option(
            "A column that leads the counts, as cases lead deaths. Repeatable.", "COLUMN", "--with"
        ),
    ] = None
    report_delay: ReportDelay = None
    model: Annotated[
        str | None,
        model_option(
            "Fit this model of `pycovid fit` in full, for the trend.",
            metavar="NAME",
            show_default="a quick fit of counts",
        ),
    ] = None
    engine: EngineName = "auto"
    seed: Seed = 1
    target: Annotated[
        str | None,
        _for_hub(
            "The hub's name for the counts.", metavar="NAME", show_default="like wk inc deaths"
        ),
    ] = None
    location_codes: Annotated[
        bool, _for_hub("Write the file's codes for locations, not names.", "--location-codes")
    ] = False

    def arguments(self, inputs: Inputs, assumed: IntervalOptions) -> dict[str, Any]:
        """For the library, with the data read. Every location is kept, to be learnt from."""
        chosen = given(**vars(self), assumptions=assumed.assumptions())
        if given(**vars(assumed)) and self.model is None:
            tell("Note: a disease and its intervals change a forecast only with --model renewal.")
        chosen["report_delay"] = parse_report_delay(self.report_delay)
        if self.signals and str(inputs.file) == "-":
            raise InputError("--with reads the data twice, so it needs a file, not standard input.")
        dataset, everywhere = inputs.dataset(), replace(inputs, location=None)
        wanted = inputs.choose(dataset)
        report_reading(wanted)
        chosen["signals"] = [
            everywhere.choose(replace(inputs, column=column).dataset())
            for column in dict.fromkeys(self.signals or ())
        ]
        location = list(wanted) if inputs.location else None
        return chosen | {"data": everywhere.choose(dataset), "location": location}
